/* measure REPORT SECONDS COMMAND...: runs the command, and writes its time and peak memory.
 * A child of Python would start with Python's own peak. */
#define _DEFAULT_SOURCE
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static pid_t child;

static void give_up(int signal) {
    (void)signal;
    kill(-child, SIGKILL);
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

int main(int argc, char **argv) {
    struct rusage usage;
    int status;
    FILE *report = argc > 3 ? fopen(argv[1], "w") : NULL;
    double start = now();
    if (!report || (child = fork()) < 0) return 2;
    if (!child) {
        setpgid(0, 0);
        execvp(argv[3], argv + 3);
        _exit(127);
    }
    signal(SIGALRM, give_up);
    signal(SIGINT, give_up);
    alarm((unsigned)atoi(argv[2]));
    if (wait4(child, &status, 0, &usage) < 0) return 2;
    fprintf(report, "%f %ld\n", now() - start, usage.ru_maxrss);
    return fclose(report) || !WIFEXITED(status) || WEXITSTATUS(status);
}
