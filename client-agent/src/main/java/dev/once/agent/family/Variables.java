package dev.once.agent.family;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.os.Environment;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The environment variables that a driver's compilers read, by what they do.
 *
 * @param toolchain change the programs that are run, or the options that they get
 * @param search add directories, and reach a key through the headers that are found
 * @param keyed change the output, and no command line shows it
 * @param terminal shape diagnostics, and nothing else
 * @param unsupported add outputs, or rewrite the command line
 */
public record Variables(
    List<String> toolchain,
    List<String> search,
    List<String> keyed,
    List<String> terminal,
    List<String> unsupported) {
  public static final String EPOCH = "SOURCE_DATE_EPOCH";

  /**
   * They tell of the session, the terminal or the job. Compilers and shells name some of them, but
   * let none change a result in a way that is not keyed otherwise.
   */
  private static final Pattern AMBIENT =
      Pattern.compile(
          "HOME|USER(NAME)?|LOGNAME|HOSTNAME|SHELL|SHLVL|OLDPWD|TE?MP(DIR)?|TZ|MAIL|EDITOR|VISUAL|PAGER|_?ONCE_\\w+"
              + "|LANG(UAGE)?|LC_\\w+|(COLOR)?TERM(_\\w+|INFO)?|COLUMNS|LINES|NO_COLOR|(GCC|LS)_COLORS|GCC_URLS"
              + "|PS[12]|DISPLAY|WINDOWID|STY|TMUX(_PANE)?|(SSH|DBUS|XDG|VSCODE)_\\w+"
              + "|(HTTPS?|FTP|ALL|NO)_PROXY|XML_CATALOG_FILES|OMP_NUM_THREADS"
              + "|MAKE(FLAGS|LEVEL|OVERRIDES|_TERM\\w+)|MFLAGS|NINJA_STATUS|(CUDA|HIP|ROCR)_VISIBLE_DEVICES"
              + "|CI|(CI|GITHUB|GITLAB|RUNNER|ACTIONS|BUILDKITE|CIRCLE|TRAVIS|JENKINS|HUDSON|TEAMCITY)_\\w+"
              + "|BUILD_(ID|NUMBER|VERSION|TAG|URL|DISPLAY_NAME)|JOB_(NAME|BASE_NAME|URL|ID)|GIT_(COMMIT|BRANCH|URL)"
              + "|(APPVEYOR|BITBUCKET|CIRRUS|CODEBUILD|DRONE)_\\w+|STAGE_NAME|GIT_PREVIOUS_\\w+"
              + "|BUILD_(BUILD|SOURCE|REQUESTED)\\w+|SYSTEM_(JOB|STAGE|PHASE|PLAN|TASK|TIMELINE|PULLREQUEST)\\w+"
              + "|VERSION|REVISION|COMMIT|BRANCH|TAG|AWS_(ACCESS_KEY_ID|SECRET_ACCESS_KEY|SESSION_TOKEN)"
              + "|BRANCH_NAME|NODE_(NAME|LABELS)|EXECUTOR_NUMBER|WORKSPACE(_TMP)?|INVOCATION_ID|JOURNAL_STREAM");

  private static final long LAST_EPOCH = 253_402_300_799L;

  public static boolean isAmbient(String name) {
    return AMBIENT.matcher(name).matches();
  }

  /** Every variable that a key, or the choice of one, can depend on. */
  public Stream<String> all() {
    return Stream.of(List.of(EPOCH, "PWD", "HOME"), toolchain, search, keyed, terminal, unsupported)
        .flatMap(List::stream);
  }

  /** Those whose values a traced call is keyed on. What PATH leads to is keyed in its place. */
  public List<String> ofTracedCalls() {
    return Stream.of(List.of(EPOCH), toolchain, search, keyed)
        .flatMap(List::stream)
        .filter(name -> !name.equals("PATH"))
        .distinct()
        .toList();
  }

  public void refuseUnsupported(Environment environment) {
    for (String assignment : environment.assignments(unsupported)) {
      throw new Bypass(Reason.UNSUPPORTED_ENVIRONMENT, assignment, Remedy.UNSET_VARIABLE);
    }
    // Some compilers reject a bad value even if the unit has no use for it.
    if (environment
        .get(EPOCH)
        .filter(value -> !value.matches("\\d{1,12}") || Long.parseLong(value) > LAST_EPOCH)
        .isPresent()) {
      throw new Bypass(Reason.UNSUPPORTED_ENVIRONMENT, EPOCH + " is not a time", Remedy.SET_EPOCH);
    }
  }
}
