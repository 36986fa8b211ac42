// libp2p's queues use Promise.withResolvers, which came with Node.js 22.
if (!("withResolvers" in Promise)) {
  Object.assign(Promise, {
    withResolvers(): object {
      const deferred = {};
      return Object.assign(deferred, { promise: new Promise((resolve, reject) => Object.assign(deferred, { resolve, reject })) });
    },
  });
}
