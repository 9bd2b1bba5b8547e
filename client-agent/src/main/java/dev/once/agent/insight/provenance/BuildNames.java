package dev.once.agent.insight.provenance;

import dev.once.agent.cache.Caller;
import dev.once.agent.call.Call;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.os.Environment;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.CompileRecord;
import java.util.HexFormat;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;

/** Says which build a call belongs to. */
public final class BuildNames {
  /** What {@code once run} sets: a new id, a blank, and the name of its program. */
  public static final String RUN_VARIABLE = "ONCE_RUN";

  /** A build's id and what people call it. */
  public record Build(String id, String label) {}

  /** Calls that nothing else groups are one build until there is a pause this long. */
  private static final long PAUSE_MILLIS = 60_000;

  private static final int MAX_LENGTH = 200;

  private String unnamed = "";
  private long unnamedEnd;

  /** The build that the settings or a CI service name. */
  public static Optional<Build> named(Environment environment, Settings settings) {
    String id = settings.get(Setting.BUILD_ID);
    Optional<Build> build =
        !id.isEmpty()
            ? Optional.of(new Build(id, id))
            : CiService.of(environment)
                .map(
                    service -> new Build(service.buildId(environment), service.label(environment)));
    return build.map(found -> new Build(text(found.id()), text(found.label())));
  }

  /** The same, but for CI the id of the whole run, which a later stage of it has too. */
  public static Optional<String> pipeline(Settings settings) {
    return Optional.of(settings.get(Setting.BUILD_ID))
        .filter(id -> !id.isEmpty())
        .or(
            () ->
                CiService.of(settings.environment())
                    .map(service -> service.pipelineId(settings.environment())))
        .map(BuildNames::text);
  }

  /** The id that {@code once run} gave, or empty. */
  public static String run(Environment environment) {
    String value = environment.get(RUN_VARIABLE).orElse("");
    int blank = value.indexOf(' ');
    return text(blank < 0 ? value : value.substring(0, blank));
  }

  public static Caller caller(Settings settings) {
    return new Caller(
        run(settings.environment()), pipeline(settings).orElse(""), settings.workingDirectory());
  }

  public void assign(CompileRecord.Builder record, Call call, Settings settings) {
    Environment environment = call.environment();
    String run = run(environment);
    Build build =
        named(environment, settings)
            .orElseGet(
                () ->
                    run.isEmpty()
                        ? new Build(
                            unnamed(record),
                            "compiles in " + text(PathNames.baseName(call.directory())))
                        : new Build(
                            run,
                            text(
                                environment
                                    .get(RUN_VARIABLE)
                                    .orElse("")
                                    .replaceFirst("[^ ]* ?", ""))));
    String label = settings.get(Setting.BUILD_LABEL);
    record
        .setRun(run)
        .setBuild(build.id())
        .setBuildLabel(label.isEmpty() ? build.label() : text(label));
  }

  private String unnamed(CompileRecord.Builder record) {
    if (record.getStartMillis() > unnamedEnd + PAUSE_MILLIS) {
      unnamed = HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong(), 12);
    }
    unnamedEnd = Math.max(unnamedEnd, record.getStartMillis() + record.getMillis());
    return unnamed;
  }

  private static String text(String raw) {
    return RawText.printable(raw.substring(0, Math.min(raw.length(), MAX_LENGTH)));
  }
}
