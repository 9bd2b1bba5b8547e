package dev.once.agent.key;

import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.InputFile;
import dev.once.agent.os.Environment;
import dev.once.proto.v1.InputList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;

/**
 * Chooses the variables of a call that a traced run may have read. No trace shows those, so each
 * counts whose name occurs in a program or a script of the run.
 */
final class TracedVariables {
  /** What these lead to is keyed in other ways. */
  private static final Pattern NEVER = Pattern.compile("PATH|PWD|TMPDIR|_|_?ONCE_\\w+");

  /** The loader, which is in no list, and the shell know these by their start. */
  private static final Pattern ALWAYS = Pattern.compile("(?s)(LD|BASH_FUNC)_.*");

  /**
   * They tell of the session, the terminal or the job. Compilers and shells name some of them, but
   * let none change a result in a way that is not keyed otherwise.
   */
  private static final Pattern AMBIENT =
      Pattern.compile(
          "HOME|USER(NAME)?|LOGNAME|HOSTNAME|SHELL|SHLVL|OLDPWD|TE?MP(DIR)?|TZ|MAIL|EDITOR|VISUAL|PAGER"
              + "|LANG(UAGE)?|LC_\\w+|(COLOR)?TERM(_\\w+|INFO)?|COLUMNS|LINES|NO_COLOR|(GCC|LS)_COLORS|GCC_URLS"
              + "|PS[12]|DISPLAY|WINDOWID|STY|TMUX(_PANE)?|(SSH|DBUS|XDG_SESSION|XDG_RUNTIME|VSCODE)_\\w+"
              + "|MAKE(FLAGS|LEVEL|OVERRIDES|_TERM\\w+)|MFLAGS|NINJA_STATUS|(CUDA|HIP|ROCR)_VISIBLE_DEVICES"
              + "|CI|(CI|GITHUB|GITLAB|RUNNER|ACTIONS|BUILDKITE|CIRCLE|TRAVIS|JENKINS|HUDSON|TEAMCITY)_\\w+"
              + "|BUILD_(ID|NUMBER|TAG|URL|DISPLAY_NAME)|JOB_(NAME|BASE_NAME|URL|ID)|GIT_(COMMIT|BRANCH|URL)"
              + "|BRANCH_NAME|NODE_(NAME|LABELS)|EXECUTOR_NUMBER|WORKSPACE(_TMP)?|INVOCATION_ID|JOURNAL_STREAM");

  private TracedVariables() {}

  /** In order. The paths are those of the list, restored. */
  static List<String> of(
      InputList list,
      List<String> paths,
      Environment environment,
      FileView files,
      NameSearch search) {
    List<String> all =
        environment.names().stream().filter(NEVER.asMatchPredicate().negate()).toList();
    List<String> unusual = all.stream().filter(AMBIENT.asMatchPredicate().negate()).toList();
    Set<String> names = new TreeSet<>(list.getVariablesList());
    names.addAll(
        list.getAnyVariable() ? unusual : all.stream().filter(ALWAYS.asMatchPredicate()).toList());
    Set<Integer> scripts = Set.copyOf(list.getScriptsList());
    for (int index = 0; index < paths.size(); index++) {
      String path = paths.get(index);
      if ((index >= list.getProgramCount() && !scripts.contains(index))
          || !files.type(path).isFile()) {
        continue;
      }
      InputFile file = files.file(path);
      if (scripts.contains(index)) {
        names.addAll(search.find(all, file, NameSearch.Form.WORD));
      } else if (!isFamiliar(file, files)) {
        names.addAll(search.find(all, file, NameSearch.Form.BYTES));
      } else if (!list.getAnyVariable()) {
        names.addAll(search.find(unusual, file, NameSearch.Form.C_STRING));
      }
    }
    return List.copyOf(names);
  }

  private static boolean isFamiliar(InputFile file, FileView files) {
    return Questions.isLibrary(file.path())
        || ProgramKind.of(files.realPath(file.path()).orElse(""), file.status().size())
            != ProgramKind.STRANGER;
  }
}
