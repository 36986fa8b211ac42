# scripts/dist.sh runs nfpm on this, in the folder of a Linux archive.
name: minerd
arch: ${ARCH}
version: ${VERSION}
section: net
priority: optional
maintainer: The minerd project
license: Apache-2.0
homepage: https://github.com/minerd/minerd
description: |-
  Inference on a network of Ollama machines, with results that can be checked
  One program runs a miner, a coordinator or an auditor.
depends:
  - libc6 (>= ${GLIBC})
  - passwd
contents:
  - { src: minerd, dst: /usr/bin/minerd }
  - { src: minerd.service, dst: /usr/lib/systemd/system/minerd.service }
  - { src: packaging/minerd.default, dst: /etc/default/minerd, type: config|noreplace, file_info: { mode: 0600 } }
  - { src: completions/minerd.bash, dst: /usr/share/bash-completion/completions/minerd }
  - { src: completions/minerd.zsh, dst: /usr/share/zsh/vendor-completions/_minerd }
  - { src: completions/minerd.fish, dst: /usr/share/fish/vendor_completions.d/minerd.fish }
  - { src: README.md, dst: /usr/share/doc/minerd/README.md }
  - { src: LICENSE, dst: /usr/share/doc/minerd/copyright }
  - { src: docs, dst: /usr/share/doc/minerd/docs, type: tree }
  - { src: configs, dst: /usr/share/doc/minerd/configs, type: tree }
scripts:
  postinstall: packaging/postinst.sh
  preremove: packaging/prerm.sh
  postremove: packaging/postrm.sh
