package dev.once.tools.compare;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The part of a command line that says what is tested, and on how many cores. */
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class Subject {
  private static final int MAX_JOBS = 64;

  @Spec(Spec.Target.MIXEE)
  private CommandSpec spec;

  @Parameters(paramLabel = "PATH_OF_ONCE", description = "The launcher to test.")
  private Path once;

  @Option(
      names = "--compilers",
      split = ",",
      paramLabel = "NAME",
      defaultValue = "gcc,clang",
      description =
          "C drivers by name or path, such as gcc-12 or clang-19; or gcc:objc, clang:objc, clang-cl, clang-tidy, nvcc or emcc (default: ${DEFAULT-VALUE}).")
  private List<String> names;

  @Option(
      names = "--jobs",
      paramLabel = "N",
      defaultValue = "1",
      description = "Each has an agent of its own (default: ${DEFAULT-VALUE}).")
  private int jobs;

  @Option(
      names = "--seed",
      paramLabel = "N",
      defaultValue = "1",
      description = "Fixes every random choice (default: ${DEFAULT-VALUE}).")
  private long seed;

  /** A command line that reports a failure to run by its message, without a stack trace. */
  public static CommandLine commandLine(Object command) {
    return new CommandLine(command)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setExecutionExceptionHandler(
            (Exception e, CommandLine line, CommandLine.ParseResult parsed) -> {
              if (!(e instanceof IOException)) {
                throw e;
              }
              line.getErr().println(e);
              return 1;
            });
  }

  public Path once() {
    require(Files.isRegularFile(once) && Files.isExecutable(once), once + " is not a program");
    return once.toAbsolutePath();
  }

  public long seed() {
    return seed;
  }

  public List<Compiler> compilers() {
    List<Compiler> compilers = new ArrayList<>();
    for (String name : names) {
      try {
        compilers.add(Compiler.named(name));
      } catch (IllegalArgumentException e) {
        throw new ParameterException(spec.commandLine(), "--compilers: " + e.getMessage(), e);
      }
    }
    for (Compiler compiler : compilers) {
      requireProgram(compiler.cc());
      requireProgram(compiler.cxx());
    }
    return compilers;
  }

  public void requireProgram(String name) {
    require(
        Compiler.locate(name).isPresent(),
        name + (name.contains("/") ? " is not a program" : " is not on PATH"));
  }

  public void require(boolean condition, String complaint) {
    if (!condition) {
      throw new ParameterException(spec.commandLine(), complaint);
    }
  }

  /** Runs the same work in every job. */
  public <T> List<T> inEachJob(Callable<T> work) throws IOException {
    require(jobs >= 1 && jobs <= MAX_JOBS, "--jobs must be from 1 to " + MAX_JOBS);
    ExecutorService threads = Executors.newFixedThreadPool(jobs);
    try {
      List<T> results = new ArrayList<>();
      for (Future<T> job : threads.invokeAll(Collections.nCopies(jobs, work))) {
        results.add(job.get());
      }
      return results;
    } catch (ExecutionException e) {
      if (e.getCause() instanceof IOException cause) {
        throw cause;
      }
      throw new IllegalStateException(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    } finally {
      threads.shutdown();
    }
  }
}
