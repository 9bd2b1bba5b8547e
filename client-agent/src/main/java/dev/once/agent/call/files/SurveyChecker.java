package dev.once.agent.call.files;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.os.RawText;
import dev.once.core.store.Host;
import dev.once.proto.v1.FileSurvey;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Checks the surveys of one checkout's units, which ask mostly the same. Each path is examined
 * once, and after that a {@link Checklist} only confirms that it has not changed.
 */
public final class SurveyChecker {
  /** Each takes about a kilobyte. */
  private static final long MAX_PATHS = Math.min(32_768, Host.HEAP >> 16);

  /** Their answers can change without a change to anything that is observed. */
  private static final int NEVER_KEPT =
      Surveys.REAL_PATH | Surveys.LINK_TARGET | Surveys.NAMES | Surveys.TIME;

  /**
   * A finding that lasts, and what it rests on.
   *
   * @param check the same, or stricter where the path must also still be no link
   * @param other the finding for other questions about the same path
   */
  private record Known(
      Finding finding, Observation seen, Observation check, @Nullable Known other) {
    @Nullable Known answering(int asked) {
      return finding.asked() == asked ? this : other == null ? null : other.answering(asked);
    }
  }

  private final Checklists checklists;
  private final Map<String, Known> byPortablePath = new ConcurrentHashMap<>(2048);

  public SurveyChecker(Checklists checklists) {
    this.checklists = checklists;
  }

  /**
   * Whether the same questions get the same answers from a new view, which then has the
   * observations of them all. The naming must be the same in every call.
   */
  public boolean holds(FileSurvey survey, FileView view, Surveys.Naming naming) {
    List<String> paths = split(survey.getPaths());
    byte[] questions = survey.getQuestions().toByteArray();
    if (paths.size() != questions.length) {
      return false;
    }
    if (byPortablePath.size() > MAX_PATHS) {
      byPortablePath.clear();
    }
    @Nullable Known[] known = recall(paths, questions);
    List<Finding> findings = new ArrayList<>(known.length);
    List<Observation> recalled = new ArrayList<>(known.length);
    try {
      for (int index = 0; index < known.length; index++) {
        Known one = known[index];
        if (one == null) {
          findings.add(examine(paths.get(index), questions[index], view, naming));
        } else {
          findings.add(one.finding());
          recalled.add(one.seen());
        }
      }
    } catch (Bypass | IllegalArgumentException unlike) {
      return false;
    }
    view.adopt(recalled, true);
    return Surveys.digest(findings).equals(survey.getAnswers());
  }

  private static List<String> split(ByteString paths) {
    String text = RawText.of(paths.toByteArray());
    List<String> parts = new ArrayList<>(text.length() / 32);
    for (int start = 0, end; (end = text.indexOf('\0', start)) >= 0; start = end + 1) {
      parts.add(text.substring(start, end));
    }
    return parts;
  }

  /** For each path, the earlier finding if that still holds. */
  private @Nullable Known[] recall(List<String> paths, byte[] questions) {
    @Nullable Known[] known = new Known[questions.length];
    List<Observation> checks = new ArrayList<>(known.length);
    for (int index = 0; index < known.length; index++) {
      Known first = byPortablePath.get(paths.get(index));
      Known one = first == null ? null : first.answering(questions[index]);
      if (one != null) {
        known[index] = one;
        checks.add(one.check());
      }
    }
    if (!checklists.of(checks).holds()) {
      for (int index = 0; index < known.length; index++) {
        Known one = known[index];
        if (one != null && !one.check().holds()) {
          byPortablePath.remove(paths.get(index));
          known[index] = null;
        }
      }
    }
    return known;
  }

  private Finding examine(String portable, int asked, FileView view, Surveys.Naming naming) {
    String path = naming.restore(portable);
    Finding found = Finding.of(path, asked, view, naming::portable);
    Observation seen = view.followed.get(path);
    if (seen != null && (asked & NEVER_KEPT) == 0 && found.rest().isEmpty() && view.lasts(path)) {
      Observation check = (asked & Surveys.LINK) == 0 ? seen : seen.as(Observation.Aspect.LINK);
      byPortablePath.compute(
          portable,
          (unused, other) ->
              other != null && other.answering(asked) != null
                  ? other
                  : new Known(found, seen, check, other));
    }
    return found;
  }
}
