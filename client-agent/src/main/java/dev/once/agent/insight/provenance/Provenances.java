package dev.once.agent.insight.provenance;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.base.Ascii;
import com.google.common.base.Suppliers;
import dev.once.agent.cache.ProjectName;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.files.Checkouts;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.insight.provenance.CiService.Fact;
import dev.once.agent.os.Environment;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.Provenance;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Finds where calls come from. It remembers what it has read, so one serves only a moment's calls.
 */
public final class Provenances {
  /** Starts the name of an owner of which only the machine and the path are known. */
  public static final String BY_PLACE = "#";

  private static final int MAX_LENGTH = 120;
  private static final Supplier<String> HOST_NAME = Suppliers.memoize(Provenances::hostName);

  /**
   * Whose a unit is, which may be a dependency's that the build has fetched.
   *
   * @param family the same for a project and its forks, and empty for all those without a name
   * @param fingerprints see {@link Fingerprints}
   */
  public record Owner(String project, String family, List<Long> fingerprints) {}

  /** The calls of one build have the same variables, as far as these matter. */
  private record Place(String build, String checkout) {}

  private final Map<String, Repository> repositories = new HashMap<>();
  private final Map<String, Optional<String>> checkouts = new HashMap<>();
  private final Map<Place, Provenance> provenances = new HashMap<>();
  private final Map<Place, Owner> owners = new HashMap<>();

  /** The source root is raw, and empty if the call has none. */
  public Provenance of(String build, Settings settings, String sourceRoot) {
    String checkout =
        checkouts
            .computeIfAbsent(
                settings.workingDirectory(),
                directory -> Checkouts.around(directory, settings.environment()))
            .orElse(sourceRoot);
    return provenances.computeIfAbsent(
        new Place(build, checkout), unused -> find(settings, checkout));
  }

  private Provenance find(Settings settings, String checkout) {
    Environment environment = settings.environment();
    Optional<CiService> service = CiService.of(environment);
    Function<Fact, Optional<String>> ci =
        fact -> service.flatMap(one -> one.find(fact, environment));
    Repository repository =
        checkout.isEmpty() ? new Repository("/", "", "", "") : repositoryAt(checkout);
    Optional<String> target = ci.apply(Fact.TARGET_BRANCH);
    return Provenance.newBuilder()
        .setProject(
            text(
                setting(settings, Setting.PROJECT)
                    .or(() -> ci.apply(Fact.PROJECT).map(Repository::nameIn))
                    .or(repository::name)
                    .orElse(Repository.nameIn(PathNames.baseName(repository.origin())))))
        .setBranch(
            branch(
                setting(settings, Setting.BUILD_BRANCH)
                    .or(() -> ci.apply(Fact.BRANCH))
                    .orElse(repository.branch())))
        .setCommit(
            text(
                setting(settings, Setting.BUILD_COMMIT)
                    .or(() -> ci.apply(Fact.COMMIT).filter(commit -> !commit.equals("HEAD")))
                    .orElse(repository.commit())))
        .setJob(text(setting(settings, Setting.BUILD_JOB).or(() -> ci.apply(Fact.JOB)).orElse("")))
        .setMachine(
            text(
                setting(settings, Setting.BUILD_MACHINE)
                    .or(() -> ci.apply(Fact.MACHINE))
                    .orElseGet(HOST_NAME)))
        .setPipeline(
            text(
                service
                    .filter(unused -> setting(settings, Setting.BUILD_ID).isEmpty())
                    .map(one -> one.pipelineId(environment))
                    .orElse("")))
        .setBaseBranch(
            branch(
                target.or(() -> ci.apply(Fact.DEFAULT_BRANCH)).orElse(repository.defaultBranch())))
        .setPullRequest(target.isPresent() || ci.apply(Fact.PULL_REQUEST).isPresent())
        .build();
  }

  public Owner ownerOf(String build, Settings settings, String sourceRoot) {
    return owners.computeIfAbsent(
        new Place(build, sourceRoot), unused -> findOwner(settings, sourceRoot));
  }

  /** A laptop lacks the CI service's variables, so they have no say in the family. */
  private Owner findOwner(Settings settings, String root) {
    Repository repository = repositoryAt(root);
    Optional<String> name = setting(settings, Setting.PROJECT).or(repository::name);
    List<Long> fingerprints =
        Stream.concat(
                Stream.of(repository.commit())
                    .filter(commit -> !commit.isEmpty())
                    .map(commit -> Fingerprints.ofCommit(new Hasher(commit).finish())),
                ProjectName.ofBuildFile(root).stream().map(Fingerprints::ofName))
            .toList();
    return new Owner(
        text(
            name.or(
                    () ->
                        CiService.of(settings.environment())
                            .flatMap(ci -> ci.find(Fact.PROJECT, settings.environment()))
                            .map(Repository::nameIn))
                .orElseGet(
                    () ->
                        BY_PLACE
                            + HexFormat.of()
                                .formatHex(
                                    new Hasher(HOST_NAME.get())
                                        .add(repository.origin())
                                        .finish()
                                        .toByteArray(),
                                    0,
                                    Long.BYTES))),
        name.map(PathNames::baseName).map(Ascii::toLowerCase).orElse(""),
        fingerprints);
  }

  private Repository repositoryAt(String root) {
    return repositories.computeIfAbsent(root, Repository::of);
  }

  private static Optional<String> setting(Settings settings, Setting<String> setting) {
    return Optional.of(settings.get(setting)).filter(value -> !value.isEmpty());
  }

  private static String branch(String raw) {
    return text(raw.replaceFirst("^(?:refs/heads/|origin/)", ""));
  }

  private static String text(String raw) {
    return Ascii.truncate(RawText.printable(raw), MAX_LENGTH, "...");
  }

  /** Java's own way would ask the DNS. */
  private static String hostName() {
    try {
      return Files.readString(Path.of("/proc/sys/kernel/hostname"), ISO_8859_1).strip();
    } catch (IOException e) {
      return "unknown";
    }
  }
}
