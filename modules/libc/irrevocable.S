/* Functions of libc that act on the world outside the LP, or whose system call writes into the caller's memory. An event
 * that reaches one waits until it is the earliest of all, and then runs alone on a heap that is not protected.
 *
 * They are in assembly so that one stub passes on any arguments, variadic ones included. */

#define MODE_IS_UNCERTAIN 8 /* as in kernel/model/handler.h */

	.text
	.macro	irrevocable names:vararg
	.irp	name, \names
	.globl	rewarp_libc_\name
	.type	rewarp_libc_\name, @function
rewarp_libc_\name:
	.cfi_startproc
	endbr64
	testb	$MODE_IS_UNCERTAIN, %fs:running@tpoff
	jnz	handler_await_certainty
	movb	$1, %fs:rewarp_unseen_write@tpoff
	jmp	\name@PLT
	.cfi_endproc
	.size	rewarp_libc_\name, . - rewarp_libc_\name
	.endr
	.endm

	irrevocable fopen, fopen64, freopen, freopen64, fdopen, tmpfile, popen, pclose, system
	irrevocable fread, __fread_chk, fread_unlocked, __fread_unlocked_chk, fgets, __fgets_chk, fgets_unlocked
	irrevocable fgetc, getc, getchar, ungetc, feof, scanf, fscanf, vfscanf, __isoc99_scanf, __isoc99_fscanf
	irrevocable __isoc99_vfscanf, fseek, fseeko, ftell, ftello, rewind, fgetpos, fsetpos, setvbuf, setbuf
	irrevocable open, open64, __open_2, openat, creat, close, lseek, lseek64, remove, rename, unlink, mkdir
	irrevocable read, __read_chk, pread, pread64, __pread_chk, __pread64_chk, readv, preadv, recv, __recv_chk, recvfrom
	irrevocable write, pwrite, pwrite64, writev, dprintf, __dprintf_chk, vdprintf, send, sendto, pipe
	irrevocable stat, stat64, fstat, fstat64, lstat, getcwd, readlink, getrandom, getentropy, getrusage, uname
	irrevocable err, errx, warn, warnx, error

	.section .note.GNU-stack, "", @progbits
