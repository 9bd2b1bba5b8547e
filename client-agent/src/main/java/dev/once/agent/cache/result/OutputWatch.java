package dev.once.agent.cache.result;

import static java.util.Objects.requireNonNull;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.files.Observation;
import dev.once.agent.family.Destination;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.proto.v1.Role;
import java.io.IOException;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Tells, after a compile, which of its destinations it wrote. */
public final class OutputWatch implements AutoCloseable {
  /** Two compiles that write one file at once cannot tell whose result is in it. */
  private static final Map<String, OutputWatch> WRITERS = new ConcurrentHashMap<>();

  private final Map<Role, String> paths = new EnumMap<>(Role.class);
  private final Map<Role, FileStatus> before = new EnumMap<>(Role.class);

  /** Files so new that being written again might not show in their status. */
  private final Set<Role> recent = EnumSet.noneOf(Role.class);

  private final OutputPlan plan;
  private volatile boolean contested;

  /** Call it just before the compiler runs. */
  public OutputWatch(OutputPlan plan, String directory) {
    this.plan = plan;
    plan.destinations()
        .forEach(
            (role, destination) -> {
              if (destination.writeMode().isFile()) {
                String path = PathNames.resolve(directory, destination.path());
                Observation observation = Observation.make(path, Observation.Aspect.LINK);
                FileStatus status = observation.status();
                if (!observation.isSettled()) {
                  recent.add(role);
                }
                if (status.exists() && !status.isFile()) {
                  throw new Bypass(
                      Reason.UNSUPPORTED_OUTPUT,
                      destination.path() + " is not a regular file",
                      Remedy.ORDINARY_OUTPUT);
                }
                paths.put(role, path);
                before.put(role, status);
              }
            });
    for (String path : paths.values()) {
      OutputWatch rival = WRITERS.put(PathNames.tidy(path), this);
      if (rival != null) {
        rival.contested = true;
        contested = true;
      }
    }
  }

  /** A hit is about to write these destinations, perhaps under a running compile. */
  public static void noteDelivery(OutputPlan plan, String directory) {
    if (WRITERS.isEmpty()) {
      return;
    }
    for (Destination destination : plan.destinations().values()) {
      OutputWatch rival =
          WRITERS.get(PathNames.tidy(PathNames.resolve(directory, destination.path())));
      if (rival != null) {
        rival.contested = true;
      }
    }
  }

  /** For a traced run, which shows which of the optional outputs it has opened. */
  public void noteWritten(Set<String> tidyPaths) {
    paths.forEach(
        (role, path) -> {
          if (!tidyPaths.contains(PathNames.tidy(path))) {
            recent.remove(role);
          }
        });
  }

  /** The absolute path of each file that was written. */
  Map<Role, String> written(boolean exceptDepfile) throws IOException {
    Map<Role, String> written = new EnumMap<>(Role.class);
    for (Map.Entry<Role, String> file : paths.entrySet()) {
      if (exceptDepfile && file.getKey() == Role.ROLE_DEPFILE) {
        continue;
      }
      FileStatus now = FileStatus.ofLink(file.getValue());
      if (now.isFile() && !now.equals(before.get(file.getKey()))) {
        written.put(file.getKey(), file.getValue());
      } else if (!now.equals(before.get(file.getKey()))
          || recent.contains(file.getKey())
          || requireNonNull(plan.destinations().get(file.getKey())).required()) {
        throw new IOException(file.getValue() + " was not written");
      }
    }
    return written;
  }

  void requireSoleWriter() throws IOException {
    if (contested) {
      throw new IOException("another compile wrote the same file");
    }
  }

  @Override
  public void close() {
    paths.values().forEach(path -> WRITERS.remove(PathNames.tidy(path), this));
  }
}
