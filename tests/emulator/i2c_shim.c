/* Preloaded: makes /dev/i2c-77 a plain file, which can be locked, and sends its ioctls away. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "client.h"

static int node = -1;
static uint8_t selected;

static int open_somewhere(const char* path, int flags, va_list rest) {
  const unsigned mode = (flags & O_CREAT) != 0 ? va_arg(rest, unsigned) : 0;
  if (strcmp(path, "/dev/i2c-77") != 0)
    return (int)syscall(SYS_openat, AT_FDCWD, path, flags, mode);
  const uint8_t request = kOpen;
  if (ask(&request, 1) < 0) return errno = EACCES, -1;
  return node = (int)syscall(SYS_openat, AT_FDCWD, getenv("EMULATOR_NODE"), flags, 0);
}

#define DEFINE_OPEN(name)                             \
  int name(const char* path, int flags, ...) {        \
    va_list rest;                                     \
    va_start(rest, flags);                            \
    const int fd = open_somewhere(path, flags, rest); \
    va_end(rest);                                     \
    return fd;                                        \
  }
DEFINE_OPEN(open)   /* NOLINT(readability-inconsistent-declaration-parameter-name) */
DEFINE_OPEN(open64) /* NOLINT(readability-inconsistent-declaration-parameter-name) */

static int send_messages(const struct i2c_rdwr_ioctl_data* call) {
  static uint8_t request[kLongestPacket] = {kMessages};
  size_t length = 1;
  for (unsigned i = 0; i < call->nmsgs; ++i) {
    const struct i2c_msg* message = &call->msgs[i];
    const uint8_t head[] = {message->addr, message->flags & I2C_M_RD, message->len & 0xFF,
                            message->len >> 8};
    memcpy(request + length, head, sizeof head);
    length += sizeof head;
    if (head[1] != 0) continue;
    memcpy(request + length, message->buf, message->len);
    length += message->len;
  }
  const int status = ask(request, length);
  const uint8_t* data = reply;
  for (unsigned i = 0; status >= 0 && i < call->nmsgs; ++i) {
    if ((call->msgs[i].flags & I2C_M_RD) == 0) continue;
    memcpy(call->msgs[i].buf, data, call->msgs[i].len);
    data += call->msgs[i].len;
  }
  return status;
}

static int send_smbus(const struct i2c_smbus_ioctl_data* call) {
  uint8_t request[5 + sizeof *call->data] = {kSmbus, selected, call->read_write, call->command,
                                             call->size};
  if (call->data != NULL) memcpy(request + 5, call->data, sizeof *call->data);
  const int status = ask(request, sizeof request);
  if (status >= 0 && call->data != NULL) memcpy(call->data, reply, sizeof *call->data);
  return status;
}

int ioctl(int fd, unsigned long what, ...) {
  va_list rest;
  va_start(rest, what);
  void* argument = va_arg(rest, void*);
  va_end(rest);
  if (fd != node || what >> 8 != I2C_SLAVE >> 8) return (int)syscall(SYS_ioctl, fd, what, argument);
  int status = 0;
  if (what == I2C_RDWR) status = send_messages(argument);
  if (what == I2C_SMBUS) status = send_smbus(argument);
  if (what == I2C_FUNCS) *(unsigned long*)argument = (unsigned)ask(&(uint8_t){kFunctions}, 1);
  if (what == I2C_SLAVE || what == I2C_SLAVE_FORCE) {
    selected = (uintptr_t)argument;
    status = ask((uint8_t[]){kSelect, selected, what == I2C_SLAVE_FORCE}, 3);
  }
  return status < 0 ? (errno = -status, -1) : status;
}
