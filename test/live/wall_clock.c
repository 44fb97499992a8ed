/* Preloaded, this moves the wall clock of a process by the seconds in the file that JUMP_FILE names.
 * A second number there is the time spent suspended, which only CLOCK_BOOTTIME counts.
 * The computer's own clock is left alone. A wait that is under way at the jump is not disturbed. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>

#define REAL(name) static __typeof__(name) *real; if (!real) real = dlsym(RTLD_NEXT, #name)

static const int64_t no_jump[2];
static const volatile int64_t *jump_s = no_jump;

__attribute__((constructor)) static void map_jump(void)
{
    jump_s = mmap(NULL, sizeof no_jump, PROT_READ, MAP_SHARED, open(getenv("JUMP_FILE"), O_RDONLY), 0);
}

/* The kernel is given deadlines on its own wall clock. A steady one is far smaller. */
static struct timespec unmoved(const struct timespec *deadline)
{
    struct timespec result = *deadline;
    if (result.tv_sec > 1000000000) result.tv_sec -= *jump_s;
    return result;
}

int clock_gettime(clockid_t clock, struct timespec *now)
{
    REAL(clock_gettime);
    int status = real(clock, now);
    if (clock == CLOCK_REALTIME) now->tv_sec += *jump_s;
    if (clock == CLOCK_BOOTTIME) now->tv_sec += jump_s[1];
    return status;
}

int pthread_cond_timedwait(pthread_cond_t *cond, pthread_mutex_t *mutex, const struct timespec *at)
{
    REAL(pthread_cond_timedwait);
    struct timespec deadline = unmoved(at);
    return real(cond, mutex, &deadline);
}

int sem_timedwait(sem_t *semaphore, const struct timespec *at)
{
    REAL(sem_timedwait);
    struct timespec deadline = unmoved(at);
    return real(semaphore, &deadline);
}
