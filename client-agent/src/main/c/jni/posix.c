// The native half of Posix.java. Failures are returned as negated errno values.
#include <errno.h>
#include <fcntl.h>
#include <jni.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#define NATIVE(type, name, ...)                               \
  JNIEXPORT type JNICALL Java_dev_once_agent_os_Posix_##name( \
      JNIEnv *env __attribute__((unused)), jclass class __attribute__((unused)), __VA_ARGS__)

// Bytes cross between Java and the kernel through the stack, this many at a time.
enum { TRANSFER_SIZE = 1 << 16 };

static jint result_of(long value) { return value < 0 ? -errno : value; }

// A path that is too long or holds a NUL becomes one that no call accepts.
static const char *path_of(JNIEnv *env, jbyteArray bytes, char path[static PATH_MAX + 1]) {
  jsize size = (*env)->GetArrayLength(env, bytes);
  if (size < PATH_MAX) {
    (*env)->GetByteArrayRegion(env, bytes, 0, size, (jbyte *)path);
    path[size] = '\0';
    if (strlen(path) == (size_t)size) return path;
  }
  path[PATH_MAX] = '\0';
  return memset(path, 'x', PATH_MAX);
}

static jlong nanoseconds(struct timespec time) {
  return (jlong)((unsigned long long)time.tv_sec * 1000000000 + time.tv_nsec);
}

NATIVE(jint, stat, jbyteArray name, jboolean follow, jlongArray out) {
  char path[PATH_MAX + 1];
  struct stat status;
  if (fstatat(AT_FDCWD, path_of(env, name, path), &status, follow ? 0 : AT_SYMLINK_NOFOLLOW) != 0)
    return -errno;
  jlong fields[] = {status.st_mode,
                    status.st_dev,
                    status.st_ino,
                    status.st_size,
                    nanoseconds(status.st_mtim),
                    nanoseconds(status.st_ctim)};
  (*env)->SetLongArrayRegion(env, out, 0, sizeof fields / sizeof *fields, fields);
  return 0;
}

NATIVE(jint, openForReading, jbyteArray name) {
  char path[PATH_MAX + 1];
  // Without O_NONBLOCK, a named pipe would hold the call forever.
  return result_of(open(path_of(env, name, path), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY));
}

NATIVE(jint, mkdir, jbyteArray name) {
  char path[PATH_MAX + 1];
  return result_of(mkdir(path_of(env, name, path), 0700));
}

NATIVE(jboolean, isExecutable, jbyteArray name) {
  char path[PATH_MAX + 1];
  return access(path_of(env, name, path), X_OK) == 0;
}

NATIVE(jbyteArray, realpath, jbyteArray name) {
  char path[PATH_MAX + 1], real[PATH_MAX];
  if (!realpath(path_of(env, name, path), real)) return NULL;
  jbyteArray bytes = (*env)->NewByteArray(env, strlen(real));
  if (bytes) (*env)->SetByteArrayRegion(env, bytes, 0, strlen(real), (jbyte *)real);
  return bytes;
}

NATIVE(jint, read, jint fd, jbyteArray bytes, jint offset, jint size) {
  jbyte data[TRANSFER_SIZE];
  ssize_t got = TEMP_FAILURE_RETRY(read(fd, data, size < TRANSFER_SIZE ? size : TRANSFER_SIZE));
  if (got < 0) return -errno;
  (*env)->SetByteArrayRegion(env, bytes, offset, got, data);
  return got;
}

NATIVE(jint, send, jint fd, jbyteArray bytes, jint offset, jint size, jboolean wait) {
  jbyte data[TRANSFER_SIZE];
  if (size > TRANSFER_SIZE) size = TRANSFER_SIZE;
  (*env)->GetByteArrayRegion(env, bytes, offset, size, data);
  if ((*env)->ExceptionCheck(env)) return -EINVAL;
  return result_of(
      TEMP_FAILURE_RETRY(send(fd, data, size, MSG_NOSIGNAL | (wait ? 0 : MSG_DONTWAIT))));
}

NATIVE(jint, acceptOwnUser, jint listener) {
  for (;;) {
    int fd = TEMP_FAILURE_RETRY(accept4(listener, NULL, NULL, SOCK_CLOEXEC));
    if (fd < 0) return -errno;
    struct ucred peer;
    if (getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer}) == 0 &&
        peer.uid == geteuid())
      return fd;
    close(fd);
  }
}

NATIVE(void, shutdown, jint fd) { shutdown(fd, SHUT_RDWR); }

NATIVE(void, close, jint fd) { close(fd); }

NATIVE(jstring, strerror, jint error) {
  char text[256];
  return (*env)->NewStringUTF(env, strerror_r(error, text, sizeof text));
}
