#include "session.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "chain.h"
#include "guest.h"
#include "listing.h"
#include "outputs.h"
#include "processes.h"
#include "run.h"

enum { FIRST_PAUSE_MICROSECONDS = 2000, MAX_PAUSE_MICROSECONDS = 250000 };

// See Run.pwd.
static const char *pwd;

// The one program that is known to take the library.
static const char *preloading, *library;

static const char *preload_for(const char *program) {
  return preloading && strcmp(program, preloading) == 0 ? library : NULL;
}

static uint32_t columns(int fd) {
  struct winsize size;
  return ioctl(fd, TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}

// 0 without make's jobserver, 1 if it is named but out of reach, and 2 if it can be used. It is 3
// for a named pipe, which only newer releases of GCC understand.
static uint32_t jobserver(const Agent *agent) {
  const char *flags = getenv("MAKEFLAGS");
  const char *named = flags ? strstr(flags, "--jobserver-auth=") : NULL;
  int in, out;
  if (!named) return 0;
  if (sscanf(named, "--jobserver-auth=%d,%d", &in, &out) != 2) return 3;
  // Where make has closed them, the agent's socket may have taken a number.
  bool taken = agent->fd == in || agent->fd == out;
  return !taken && fcntl(in, F_GETFD) >= 0 && fcntl(out, F_GETFD) >= 0 ? 2 : 1;
}

static bool send_call(Agent *agent, Buffer *call, const char *program, char **argv) {
  char directory[PATH_MAX];
  struct stat out, err;
  if (fstat(STDOUT_FILENO, &out) != 0 || fstat(STDERR_FILENO, &err) != 0) return false;
  bool terminal = S_ISCHR(err.st_mode) && isatty(STDERR_FILENO);
  put_type(call, program ? MESSAGE_COMPILE_CALL : MESSAGE_COMMAND_CALL);
  put_string(call, program ? program : "");
  put_list(call, argv);
  put_string(call, getcwd(directory, sizeof directory) ? directory : "");
  put_list(call, environ);
  put_number(call, terminal);
  // GCC takes the width from stdin, and Clang from stdout or stderr.
  put_number(call, terminal ? columns(STDIN_FILENO) : 0);
  put_number(call, S_ISCHR(out.st_mode) && isatty(STDOUT_FILENO) ? 1 + columns(STDOUT_FILENO) : 0);
  put_number(call, terminal ? columns(STDERR_FILENO) : 0);
  put_number(call, out.st_dev == err.st_dev && out.st_ino == err.st_ino);
  put_number(call, program ? restrictions() : NO_COMPARISON);
  put_number(call, user_process_limit());
  put_number(call, jobserver(agent));
  return send_message(agent, call);
}

static bool send_result(Agent *agent, RunResult *result, Buffer listing, Buffer assembled) {
  bool complete = !result->out.failed && !result->err.failed;
  Buffer message = {0};
  put_type(&message, MESSAGE_RESULT);
  put_number(&message, result->cpu_millis);
  put_number(&message, result->status);
  put_number(&message, complete);
  if (!complete) result->out.size = result->err.size = 0;
  bool sent = send_message_with(agent, &message,
                                (Buffer[]){result->out, result->err, listing, assembled}, 4);
  buffer_free(&result->out);
  buffer_free(&result->err);
  buffer_free(&message);
  return sent;
}

// A wrapper may lead back to Once. These runs are no calls of the build, so that one must only run
// the compiler, as it does under the tracer.
static char **disabling_once(char **changes) {
  size_t count = 0;
  while (changes[count]) count++;
  char **all = calloc(count + 2, sizeof *all);
  if (!all) return changes;
  memcpy(all, changes, count * sizeof *all);
  all[count] = "ONCE_DISABLE=1";
  return all;
}

static bool ask(Agent *agent, Message *message) {
  Run run = {.directory = take_string(message), .pwd = pwd};
  run.program = take_string(message);
  run.preload = preload_for(run.program);
  run.argv = take_list(message);
  run.environment_changes = disabling_once(take_list(message));
  run.input = take_bytes(message, &run.input_size);
  run.limit = take_number(message);
  RunResult result;
  return run_child(&run, &result) && send_result(agent, &result, (Buffer){0}, (Buffer){0});
}

static void print(Message *message) {
  int fd = take_number(message);
  size_t size;
  const char *data = take_bytes(message, &size);
  write_all(fd, data, size);
}

// Returns whether the agent has said that it is done.
static bool see_agent_through(Agent *agent, Message *message) {
  while (receive_message(agent, message)) {
    if (message->type == MESSAGE_PRINT) {
      print(message);
    } else if (message->type != MESSAGE_ASK || !ask(agent, message)) {
      return message->type == MESSAGE_FINISH;
    }
  }
  return false;
}

// It needs no further process, which may be what was lacking.
_Noreturn static void compile_again_unseen(const char *program, char **argv) {
  int nothing = open("/dev/null", O_RDWR);
  for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) dup2(nothing, fd);
  exec_program(program, argv);
  _exit(126);
}

// Once the caller has seen the compiler run, its status stands whatever becomes of the agent.
static void compile(Agent *agent, const char *program, Message *message) {
  Run run = {.program = program, .argv = take_list(message), .visible = true, .pwd = pwd};
  int listing = listing_open(&run.argv, take_list(message));
  int assembled = listing_open(&run.argv, take_list(message));
  run.merged = take_number(message);
  const char *in_its_place = take_string(message);
  if (*in_its_place) run.program = in_its_place;
  char **again = take_list(message);
  run.limit = take_number(message);
  apply_prefix(&run.program, &run.argv);
  run.preload = preload_for(run.program);
  RunResult result;
  if (!run_child(&run, &result)) return;
  if (result.interrupted && result.status != 0) exit_like(result.status);
  bool done = send_result(agent, &result, listing_read(listing), listing_read(assembled)) &&
              see_agent_through(agent, &(Message){0});
  if (!done && pwd) return;
  // The output is in a form that only the agent could have finished.
  if (!done && *again && result.status == 0) compile_again_unseen(program, again);
  exit_like(result.status);
}

static bool finish(Agent *agent, Message *message) {
  int status = take_number(message);
  if (take_number(message)) receive_message(agent, message);
  if (outputs_commit()) _exit(status);
  message->fields.size = 0;
  put_type(&message->fields, MESSAGE_UNDELIVERABLE);
  return send_message(agent, &message->fields);
}

static bool obey(Agent *agent, const char *program, char ***argv, Message *message) {
  size_t size;
  switch (message->type) {
    case MESSAGE_ASK:
      return ask(agent, message);
    case MESSAGE_COMPILE:
      compile(agent, program, message);
      return false;
    case MESSAGE_PREFIX: {
      // Its words must outlast the message.
      set_prefix(take_list(message));
      message->fields = (Buffer){0};
      return true;
    }
    case MESSAGE_PRELOAD:
      preloading = take_string(message);
      library = take_string(message);
      message->fields = (Buffer){0};
      return true;
    case MESSAGE_RELATIVE:
      pwd = take_string(message);
      message->fields = (Buffer){0};
      return true;
    case MESSAGE_OUTPUT: {
      WriteMode mode = take_number(message);
      output_begin(mode, take_string(message));
      return true;
    }
    case MESSAGE_DATA: {
      const char *data = take_bytes(message, &size);
      output_append(data, size);
      return true;
    }
    case MESSAGE_DISCARD:
      outputs_discard();
      return true;
    case MESSAGE_PRINT:
      print(message);
      return true;
    case MESSAGE_FINISH:
      return finish(agent, message);
    case MESSAGE_EXEC: {
      char **replacement = take_list(message);
      if (*replacement) *argv = replacement;
      return false;
    }
    default:
      return false;
  }
}

// The process id spreads the callers out.
static void pause_longer(unsigned *microseconds) {
  usleep(*microseconds / 2 + getpid() * 7919u % *microseconds);
  if (*microseconds < MAX_PAUSE_MICROSECONDS) *microseconds *= 2;
}

Connection call_agent(const char *program, char ***argv, bool may_start) {
  unsigned pause = FIRST_PAUSE_MICROSECONDS;
  // One buffer for both ways, since each page that a hit touches costs it a fault.
  Message message = {0};
  for (int silences = 0;;) {
    Agent agent;
    Connection connection = connect_to_agent(&agent, !may_start ? START_NEVER
                                                     : program  ? START_UNLESS_FAILED
                                                                : START_ALWAYS);
    if (connection != CONNECTED) return connection;
    message.type = message.fields.size = 0;
    // An agent that turns the call away does not read it.
    if (send_call(&agent, &message.fields, program, *argv) || has_message(&agent)) {
      while (receive_message(&agent, &message) && obey(&agent, program, argv, &message)) {
      }
    }
    close(agent.fd);
    outputs_discard();
    if (agent.fresh) note_start(&agent);
    if (message.type == MESSAGE_CALL_AGAIN && !is_within_call()) {
      pause_longer(&pause);
      continue;
    }
    // An agent that closes without a word was on its way out, and another can take the call.
    if (agent.answered || agent.killed || agent.fresh || ++silences == 2) return UNREACHABLE;
  }
}
