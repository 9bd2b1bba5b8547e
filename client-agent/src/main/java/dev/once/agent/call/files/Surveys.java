package dev.once.agent.call.files;

import com.google.common.collect.Lists;
import com.google.common.primitives.Bytes;
import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Hasher;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.FileSurvey;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;

/**
 * Puts what a view has seen in terms that hold on another machine: contents in place of times, and
 * which paths are one file in place of inodes.
 */
public final class Surveys {
  public static final int TYPE = 1;
  public static final int IDENTITY = 2;
  public static final int CONTENT = 4;
  public static final int LINK = 8;
  public static final int REAL_PATH = 16;

  /** The real path, if the path itself is a link. */
  public static final int LINK_TARGET = 32;

  /** The names in a directory. */
  public static final int NAMES = 64;

  public static final int TIME = 128;

  /** How paths are spelt so that they hold in another checkout. */
  public interface Naming {
    String portable(String path);

    /** Throws {@link IllegalArgumentException} if it stands for no path here. */
    String restore(String portable);
  }

  private Surveys() {}

  /** Of all that was asked of the view itself, and not of what it has adopted. */
  public static FileSurvey of(FileView view, Naming naming) {
    Map<String, Integer> questions = new LinkedHashMap<>(4096);
    view.followed.forEach(
        (path, seen) ->
            questions.put(
                path,
                view.hasRead(path)
                    ? CONTENT
                    : seen.aspect() == Observation.Aspect.TYPE ? TYPE : IDENTITY));
    view.links.keySet().forEach(path -> questions.merge(path, LINK, Integer::sum));
    view.realPaths.keySet().forEach(path -> questions.merge(path, REAL_PATH, Integer::sum));
    List<String> paths = List.copyOf(questions.keySet());
    ByteString asked = ByteString.copyFrom(Bytes.toArray(questions.values()));
    return FileSurvey.newBuilder()
        .setPaths(
            ByteString.copyFrom(
                RawText.bytes(String.join("\0", Lists.transform(paths, naming::portable)) + "\0")))
        .setQuestions(asked)
        .setAnswers(answer(paths, asked, view, naming::portable))
        .build();
  }

  /**
   * Digests the answers, in which real paths are spelt by {@code portable}. Throws {@link Bypass}
   * if a file is unreadable.
   */
  public static ByteString answer(
      List<String> paths, ByteString questions, FileView view, UnaryOperator<String> portable) {
    List<Finding> findings = new ArrayList<>(paths.size());
    for (int index = 0; index < paths.size(); index++) {
      findings.add(Finding.of(paths.get(index), questions.byteAt(index), view, portable));
    }
    return digest(findings);
  }

  static ByteString digest(List<Finding> findings) {
    Hasher contents = new Hasher("survey");
    StringBuilder answers = new StringBuilder(12 * findings.size());
    Map<FileStatus.Identity, Integer> firstNames = new HashMap<>(1024);
    // GCC takes files with the same text and time for one, where they are once-only.
    Map<ByteString, List<Long>> times = new HashMap<>(1024);
    for (int index = 0; index < findings.size(); index++) {
      Finding found = findings.get(index);
      FileStatus status = found.status();
      if (status != null) {
        answers.append(status.type().name());
        if ((found.asked() & TYPE) == 0) {
          answers.append(firstNames.putIfAbsent(status.identity(), index));
        }
        ByteString digest = found.digest();
        if (digest != null) {
          List<Long> alike = times.computeIfAbsent(digest, unused -> new ArrayList<>(1));
          answers.append(' ').append(alike.indexOf(status.modifiedSeconds()));
          alike.add(status.modifiedSeconds());
          contents.add(digest);
        }
      }
      if (found.names() != null) {
        contents.add(found.names());
      }
      answers.append(found.rest()).append('\0');
    }
    return contents.add(answers.toString()).finish();
  }
}
