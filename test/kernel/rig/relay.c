/*
 * Runs in the guest: starts the host's shell commands and sends back what they print.
 * Both ways, a message on the virtio port is a header and then `length` bytes.
 *   from the host: 'x' run this script; 'k' send signal `value`
 *   to the host:   'r' ready; '1' stdout; '2' stderr; 'e' ended with exit code `value`
 */
#define _GNU_SOURCE
#include <err.h>
#include <fcntl.h>
#include <glob.h>
#include <poll.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define JOBS 64
enum { OUT, ERR, EXIT, PER_JOB };

struct header { uint8_t type, value; uint16_t id; uint32_t length; };
static struct { pid_t pid; uint16_t id; } jobs[JOBS];
static struct pollfd fds[JOBS * PER_JOB + 1];
static int port = -1;

static void transfer(int sending, void *bytes, size_t left)
{
	for (ssize_t n; left > 0; bytes += n, left -= n)
		if ((n = sending ? write(port, bytes, left) : read(port, bytes, left)) <= 0)
			err(1, "port");
}

static void tell(struct header header, void *bytes)
{
	transfer(1, &header, sizeof header);
	transfer(1, bytes, header.length);
}

static void start(uint16_t id, char *script)
{
	int slot = 0, out[2], error[2];

	while (jobs[slot].pid)
		if (++slot == JOBS)
			errx(1, "too many commands at once");
	if (pipe2(out, O_CLOEXEC) || pipe2(error, O_CLOEXEC) || (jobs[slot].pid = fork()) < 0)
		err(1, "start");
	if (jobs[slot].pid == 0) {
		setsid();
		/* The shell started us in the background, with these ignored. */
		signal(SIGINT, SIG_DFL);
		signal(SIGQUIT, SIG_DFL);
		dup2(out[1], 1);
		dup2(error[1], 2);
		execl("/bin/sh", "sh", "-ec", script, NULL);
		err(127, "/bin/sh");
	}
	close(out[1]);
	close(error[1]);
	jobs[slot].id = id;
	fds[slot * PER_JOB + OUT].fd = out[0];
	fds[slot * PER_JOB + ERR].fd = error[0];
	fds[slot * PER_JOB + EXIT].fd = syscall(SYS_pidfd_open, jobs[slot].pid, 0);
}

static void obey(void)
{
	struct header header;

	transfer(0, &header, sizeof header);
	char *script = calloc(1, header.length + 1);
	transfer(0, script, header.length);
	if (header.type == 'x')
		start(header.id, script);
	for (int slot = 0; header.type == 'k' && slot < JOBS; slot++)
		if (jobs[slot].pid && jobs[slot].id == header.id)
			kill(-jobs[slot].pid, header.value);
	free(script);
}

static void attend(int slot, int which)
{
	static char bytes[16384];
	struct pollfd *own = &fds[slot * PER_JOB];
	ssize_t n = which == EXIT ? 0 : read(own[which].fd, bytes, sizeof bytes);
	int status;

	if (n > 0)
		return tell((struct header){ '1' + which, 0, jobs[slot].id, n }, bytes);
	close(own[which].fd);
	own[which].fd = -1;
	if (own[OUT].fd >= 0 || own[ERR].fd >= 0 || own[EXIT].fd >= 0)
		return;
	waitpid(jobs[slot].pid, &status, 0);
	jobs[slot].pid = 0;
	status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
	tell((struct header){ 'e', status, jobs[slot].id, 0 }, NULL);
}

int main(void)
{
	glob_t found;

	/* The port appears, and is connected, a moment after its driver has loaded. */
	while (glob("/dev/vport*", 0, NULL, &found) || (port = open(found.gl_pathv[0], O_RDWR | O_CLOEXEC)) < 0)
		usleep(10000);
	tell((struct header){ .type = 'r' }, NULL);

	for (int i = 0; i <= JOBS * PER_JOB; i++)
		fds[i] = (struct pollfd){ .fd = i < JOBS * PER_JOB ? -1 : port, .events = POLLIN };
	while (poll(fds, JOBS * PER_JOB + 1, -1) > 0) {
		for (int i = 0; i < JOBS * PER_JOB; i++)
			if (fds[i].revents)
				attend(i / PER_JOB, i % PER_JOB);
		if (fds[JOBS * PER_JOB].revents)
			obey();
	}
	err(1, "poll");
}
