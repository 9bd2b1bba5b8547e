package dev.once.agent.call.launcher;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.WorkingMemory;
import dev.once.agent.call.files.Trace;
import dev.once.agent.os.Environment;
import dev.once.agent.os.LocalSocket;
import dev.once.agent.os.ThisProcess;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;

/** One connected launcher. A single thread talks to it; another may send heartbeats. */
public final class Launcher implements Runner, AutoCloseable {
  private static final byte[] HEARTBEAT = new OutgoingMessage(MessageType.HEARTBEAT).encode();

  private static final Duration PEEK_WAIT = Duration.ofMillis(50);

  /** The launcher holds one at a time, and a page fault costs it more than a system call. */
  private static final int PIECE_SIZE = 1 << 14;

  /** So much is worth waking the launcher for, which writes it while the rest is made ready. */
  private static final int EAGER_SIZE = 1 << 15;

  private final LocalSocket socket;
  private final DataInputStream in;
  private final ByteArrayOutputStream unsent = new ByteArrayOutputStream();
  private final ReentrantLock talking = new ReentrantLock();
  private final Progress progress = new Progress(System.nanoTime());
  private boolean compiling;
  private boolean closed;
  private boolean relative;
  private boolean held;
  private boolean confirmed;
  private int restrictions;
  private int processLimit;
  private int jobserver;
  private long cpuMillis;

  public Launcher(LocalSocket socket) {
    this.socket = socket;
    in = new DataInputStream(new BufferedInputStream(socket));
  }

  /** Whether the call, which stays unread, is one of Once's own commands. */
  public static boolean bringsCommand(LocalSocket socket) {
    return socket.peek(PEEK_WAIT) == MessageType.COMMAND_CALL.code;
  }

  /** Closes a call unread. Its launcher calls again, or else runs the compiler. */
  public static void turnAway(LocalSocket socket, boolean again) {
    socket.offer(
        (again
                ? new OutgoingMessage(MessageType.CALL_AGAIN)
                : new OutgoingMessage(MessageType.EXEC).list(List.of()))
            .encode());
    socket.close();
  }

  /** Of the thread that receives the call. */
  public Progress progress() {
    return progress;
  }

  public Call receiveCall() {
    progress.follow(Thread.currentThread(), ThisProcess.clockOfThread());
    return receive(
        message -> {
          if (!message.is(MessageType.COMPILE_CALL) && !message.is(MessageType.COMMAND_CALL)) {
            throw new IOException("not a call");
          }
          compiling = message.is(MessageType.COMPILE_CALL);
          Call call =
              new Call(
                  message.string(),
                  message.list(),
                  message.string(),
                  new Environment(message.list()),
                  new Call.Terminal(
                      message.flag(),
                      message.number(),
                      message.number(),
                      message.number(),
                      message.flag()));
          restrictions = message.number();
          processLimit = message.number();
          jobserver = message.number();
          return call;
        });
  }

  /** How far its niceness and hard limits hold the caller back. {@code guest.h} has the measure. */
  public int restrictions() {
    return restrictions;
  }

  /** The caller's {@code ulimit -u}, if that binds it. */
  public int processLimit() {
    return processLimit;
  }

  /**
   * Whether the caller has make's jobserver, and can reach it. {@code session.c} has the values.
   */
  public int jobserver() {
    return jobserver;
  }

  /** The processor time of all that it has run so far. */
  public long cpuMillis() {
    return cpuMillis;
  }

  @Override
  public RunResult askIn(
      String directory,
      String program,
      List<String> arguments,
      List<String> environmentChanges,
      String stdin) {
    send(
        new OutgoingMessage(MessageType.ASK)
            .string(directory)
            .string(program)
            .list(arguments)
            .list(environmentChanges)
            .string(stdin)
            .number(RunResult.MAX_PRINTED));
    return receiveResult();
  }

  /** Has the caller's compile, if it comes to that, run under this command. */
  public void usePrefix(List<String> command) {
    if (!command.isEmpty()) {
      queue(new OutgoingMessage(MessageType.PREFIX).list(command));
    }
  }

  /** Has later runs of the program load the library, unless they are traced or have a prefix. */
  public void preload(String program, String library) {
    queue(new OutgoingMessage(MessageType.PRELOAD).string(program).string(library));
  }

  /**
   * The commands that follow are not the caller's own, so {@link #confirmOutput} must follow a
   * compile.
   */
  public void runRelative(String pwd) {
    relative = true;
    queue(new OutgoingMessage(MessageType.RELATIVE).string(pwd));
  }

  /** Whether a compile has run whose output the caller has yet to see. */
  public boolean holdsOutput() {
    return held;
  }

  /** Runs the caller's compile. The launcher exits with its status once this is closed. */
  public RunResult compile(Compile compile) {
    return compile("", compile);
  }

  /** The same under the tracer, whose records are the listing. */
  public RunResult trace(Call call, String temporaries, boolean merged) {
    List<String> command =
        new ArrayList<>(List.of(Trace.TRACER, "--watch", temporaries, call.program()));
    command.addAll(call.arguments());
    return compile(
        Trace.TRACER, new Compile(command, List.of("--once-log"), List.of(), merged, List.of()));
  }

  private RunResult compile(String program, Compile compile) {
    WorkingMemory.pause();
    held = relative;
    send(
        new OutgoingMessage(MessageType.COMPILE)
            .list(compile.arguments())
            .list(compile.toList())
            .list(compile.toListAssembled())
            .number(compile.merged() ? 1 : 0)
            .string(program)
            .list(compile.fallback())
            .number(RunResult.MAX_PRINTED));
    return receiveResult();
  }

  /** Says that the compile's output is finished, so that its fallback is not needed. */
  public void confirmOutput() {
    if (!confirmed) {
      confirmed = true;
      send(new OutgoingMessage(MessageType.FINISH));
    }
  }

  /** Hands the call over to the compiler for good. */
  public void exec(List<String> arguments) {
    send(new OutgoingMessage(MessageType.EXEC).list(arguments));
  }

  public void beginOutput(WriteMode writeMode, String path) {
    queue(new OutgoingMessage(MessageType.OUTPUT).number(writeMode.code).string(path));
  }

  public void appendOutput(byte[] data) {
    appendOutput(ByteBuffer.wrap(data));
  }

  public void appendOutput(ByteBuffer data) {
    for (int at = data.position(); at < data.limit(); at += PIECE_SIZE) {
      queue(
          new OutgoingMessage(MessageType.DATA)
              .bytes(
                  data.array(), data.arrayOffset() + at, Math.min(PIECE_SIZE, data.limit() - at)));
    }
  }

  public void discardOutputs() {
    queue(new OutgoingMessage(MessageType.DISCARD));
  }

  public void print(int descriptor, byte[] text) {
    send(new OutgoingMessage(MessageType.PRINT).number(descriptor).bytes(text));
  }

  /** Shows the caller a message of Once's own. */
  public void warn(String message) {
    print(2, ("once: " + message + "\n").getBytes(UTF_8));
  }

  /** Ends the call. Returns false if the launcher could not write the outputs, and is waiting. */
  public boolean finish(int status) {
    try {
      send(new OutgoingMessage(MessageType.FINISH).number(status).number(0));
      return talk(() -> hasHungUp() || !new IncomingMessage(in).is(MessageType.UNDELIVERABLE));
    } catch (LauncherGoneException exited) {
      return true;
    }
  }

  /** Every hit ends this way, so it should not cost an exception. */
  private boolean hasHungUp() throws IOException {
    in.mark(1);
    boolean ended = in.read() < 0;
    in.reset();
    return ended;
  }

  /** Ends the call in such a way that the launcher outlives this process. */
  public void finishOnceAgentExits(int status) {
    socket.offer(new OutgoingMessage(MessageType.FINISH).number(status).number(1).encode());
  }

  /** Tells a waiting launcher that work goes on. Returns false, and lets it go, if it does not. */
  public boolean heartbeat() {
    if (!talking.tryLock()) {
      return true;
    }
    try {
      if (closed) {
        return true;
      }
      if (compiling && progress.hasStalled(System.nanoTime())) {
        socket.shutdown();
        return false;
      }
      socket.offer(HEARTBEAT);
      return true;
    } finally {
      talking.unlock();
    }
  }

  @Override
  public void close() {
    talking.lock();
    try {
      closed = true;
      socket.close();
    } finally {
      talking.unlock();
    }
  }

  private RunResult receiveResult() {
    long start = System.nanoTime();
    IncomingMessage message = receive(header -> header);
    long millis = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start);
    try {
      // This may wait, and heartbeats must go on meanwhile.
      RunResult.reserveMemory(message.remaining());
    } catch (Bypass tooLarge) {
      talk(message::skipRest);
      throw tooLarge;
    }
    return talk(
        () -> {
          if (!message.is(MessageType.RESULT)) {
            throw new IOException("not a result");
          }
          long used = Math.max(1, message.number());
          cpuMillis += used;
          return new RunResult(
              millis,
              used,
              message.number(),
              message.flag(),
              message.bytes(),
              message.bytes(),
              message.bytes(),
              message.bytes());
        });
  }

  /** Small messages go out together, so that the launcher wakes once for a hit. */
  private void queue(OutgoingMessage message) {
    unsent.writeBytes(message.encode());
    if (unsent.size() > EAGER_SIZE) {
      flush();
    }
  }

  private void send(OutgoingMessage message) {
    unsent.writeBytes(message.encode());
    flush();
  }

  private void flush() {
    talk(
        () -> {
          socket.send(unsent.toByteArray());
          unsent.reset();
          return true;
        });
  }

  private <T> T receive(Decoder<T> decoder) {
    return talk(() -> decoder.decode(new IncomingMessage(in)));
  }

  private <T> T talk(Exchange<T> exchange) {
    talking.lock();
    try {
      return exchange.run();
    } catch (IOException e) {
      throw new LauncherGoneException(e);
    } finally {
      progress.noteStep(System.nanoTime());
      talking.unlock();
    }
  }

  private interface Decoder<T> {
    T decode(IncomingMessage message) throws IOException;
  }

  private interface Exchange<T> {
    T run() throws IOException;
  }
}
