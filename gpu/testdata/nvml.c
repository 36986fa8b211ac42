/*
 * A stand-in for libnvidia-ml.so.1, for tests on machines without a GPU.
 *
 *     cc -shared -fPIC -o libnvml.so nvml.c
 *
 * -DOMIT_ENERGY leaves out an optional function, and -DOMIT_INIT a required one.
 *
 * Every call reads the file named by NVML_STUB_FILE afresh. It holds NAME=INTEGER words, and the last one for a
 * name wins. Replace the file by renaming: while it is empty or absent, everything has its default.
 *
 *     count=1       how many cards there are
 *     init=0        what nvmlInit returns; 18 is a driver mismatch
 *     hang=0        1 blocks nvmlInit and nvmlDeviceGetCount until it is 0 again
 *     reverse=0     1 lists the cards in the opposite order
 *
 * These apply to all cards, or with a prefix such as "1." to one:
 *
 *     lost=0        1 makes every call on the card return GPU_IS_LOST
 *     handle=0      what asking for the card's handle returns
 *     temperature=55  utilization=80  memory=4096  total=24576 (both MiB)  power=200000 (mW)
 *     energy        the counter in mJ; by default it grows by 1000 at each reading
 *
 * A negative count or metric is returned as an error: -3 is NOT_SUPPORTED, -999 is UNKNOWN.
 * Card N has the UUID GPU-stub-N. Any call outside nvmlInit and nvmlShutdown aborts the process.
 */
#define _POSIX_C_SOURCE 200809L

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { SUCCESS = 0, INVALID_ARGUMENT = 2, GPU_IS_LOST = 15, MAX_CARDS = 32, NO_CARD = -1 };

struct card {
	long long energy;
};

typedef struct {
	struct card *card;
} device;

typedef struct {
	unsigned int gpu, memory;
} utilization;

typedef struct {
	unsigned long long total, free, used;
} memory;

static struct card cards[MAX_CARDS];
static int initialized;

static long long setting(int card, const char *name, long long value)
{
	const char *path = getenv("NVML_STUB_FILE");
	FILE *file = path ? fopen(path, "r") : NULL;
	if (!file)
		return value;

	char own[64], key[64] = "";
	long long number = 0;
	snprintf(own, sizeof own, "%d.%s", card, name);
	while (fscanf(file, " %63[^=]=%lld", key, &number) == 2) {
		if (strcmp(key, name) == 0 || strcmp(key, own) == 0)
			value = number;
	}
	fclose(file);
	return value;
}

static void hang(void)
{
	const struct timespec moment = { .tv_nsec = 10 * 1000 * 1000 };
	while (setting(NO_CARD, "hang", 0))
		nanosleep(&moment, NULL);
}

static void require_init(void)
{
	if (initialized > 0)
		return;
	fputs("NVML stand-in: called while not initialized\n", stderr);
	abort();
}

static int number_of(device d)
{
	return (int)(d.card - cards);
}

/* measure stores a setting of the card, or returns the error that stands in its place. */
static int measure(device d, const char *name, long long fallback, unsigned long long *out)
{
	require_init();
	if (setting(number_of(d), "lost", 0))
		return GPU_IS_LOST;
	long long value = setting(number_of(d), name, fallback);
	if (value < 0)
		return (int)-value;
	*out = (unsigned long long)value;
	return SUCCESS;
}

static int measure_small(device d, const char *name, long long fallback, unsigned int *out)
{
	unsigned long long value = 0;
	int status = measure(d, name, fallback, &value);
	*out = (unsigned int)value;
	return status;
}

static int label(device d, const char *prefix, char *out, unsigned int size)
{
	require_init();
	if (setting(number_of(d), "lost", 0))
		return GPU_IS_LOST;
	snprintf(out, size, "%s%d", prefix, number_of(d));
	return SUCCESS;
}

#ifndef OMIT_INIT
int nvmlInit_v2(void)
{
	hang();
	int status = (int)setting(NO_CARD, "init", SUCCESS);
	if (status == SUCCESS)
		initialized++;
	return status;
}
#endif

int nvmlShutdown(void)
{
	require_init();
	initialized--;
	return SUCCESS;
}

int nvmlDeviceGetCount_v2(unsigned int *out)
{
	require_init();
	hang();
	long long count = setting(NO_CARD, "count", 1);
	if (count < 0)
		return (int)-count;
	*out = (unsigned int)count;
	return SUCCESS;
}

int nvmlDeviceGetHandleByIndex_v2(unsigned int index, device *out)
{
	require_init();
	long long count = setting(NO_CARD, "count", 1);
	if (index >= count || count > MAX_CARDS)
		return INVALID_ARGUMENT;
	int card = (int)(setting(NO_CARD, "reverse", 0) ? count - 1 - index : index);
	if (setting(card, "lost", 0))
		return GPU_IS_LOST;
	out->card = &cards[card];
	return (int)setting(card, "handle", SUCCESS);
}

int nvmlDeviceGetUUID(device d, char *out, unsigned int size)
{
	return label(d, "GPU-stub-", out, size);
}

int nvmlDeviceGetName(device d, char *out, unsigned int size)
{
	return label(d, "Stand-in GPU ", out, size);
}

int nvmlDeviceGetUtilizationRates(device d, utilization *out)
{
	out->memory = 0;
	return measure_small(d, "utilization", 80, &out->gpu);
}

int nvmlDeviceGetMemoryInfo(device d, memory *out)
{
	unsigned long long used = 0, total = 0;
	int status = measure(d, "memory", 4096, &used);
	if (status == SUCCESS)
		status = measure(d, "total", 24576, &total);
	*out = (memory){ .total = total << 20, .free = (total - used) << 20, .used = used << 20 };
	return status;
}

int nvmlDeviceGetPowerUsage(device d, unsigned int *out)
{
	return measure_small(d, "power", 200000, out);
}

#ifndef OMIT_ENERGY
int nvmlDeviceGetTotalEnergyConsumption(device d, unsigned long long *out)
{
	d.card->energy += 1000;
	return measure(d, "energy", d.card->energy, out);
}
#endif

int nvmlDeviceGetTemperature(device d, int sensor, unsigned int *out)
{
	return sensor == 0 ? measure_small(d, "temperature", 55, out) : INVALID_ARGUMENT;
}
