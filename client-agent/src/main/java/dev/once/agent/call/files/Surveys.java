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
import java.util.stream.Stream;

/**
 * Puts what a view has seen in terms that hold on another machine: contents in place of times, and
 * which paths are one file in place of inodes.
 */
public final class Surveys {
  public static final int TYPE = 1;
  public static final int IDENTITY = 2;
  public static final int CONTENT = 4;
  private static final int LINK = 8;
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

  /** Whether the same questions get the same answers from this view, which observes them all. */
  public static boolean holds(FileSurvey survey, FileView view, Naming naming) {
    String[] portable = RawText.of(survey.getPaths().toByteArray()).split("\0");
    try {
      List<String> paths = Stream.of(portable).map(naming::restore).toList();
      return paths.size() == survey.getQuestions().size()
          && answer(paths, survey.getQuestions(), view, naming::portable)
              .equals(survey.getAnswers());
    } catch (Bypass | IllegalArgumentException unlike) {
      return false;
    }
  }

  /**
   * Digests the answers, in which real paths are spelt by {@code portable}. Throws {@link Bypass}
   * if a file is unreadable.
   */
  public static ByteString answer(
      List<String> paths, ByteString questions, FileView view, UnaryOperator<String> portable) {
    Hasher contents = new Hasher("survey");
    StringBuilder answers = new StringBuilder();
    Map<FileStatus.Identity, Integer> firstNames = new HashMap<>(1024);
    // GCC takes files with the same text and time for one, where they are once-only.
    Map<ByteString, List<Long>> times = new HashMap<>(1024);
    for (int index = 0; index < paths.size(); index++) {
      String path = paths.get(index);
      int asked = questions.byteAt(index);
      if ((asked & TYPE) != 0) {
        answers.append(view.type(path).type().name());
      } else if ((asked & (IDENTITY | CONTENT)) != 0) {
        FileStatus status = view.identity(path);
        answers
            .append(status.type().name())
            .append(firstNames.putIfAbsent(status.identity(), index));
        if ((asked & CONTENT) != 0 && status.isFile()) {
          ByteString digest = view.file(path).digest();
          List<Long> alike = times.computeIfAbsent(digest, unused -> new ArrayList<>(1));
          answers.append(' ').append(alike.indexOf(status.modifiedSeconds()));
          alike.add(status.modifiedSeconds());
          contents.add(digest);
        }
      }
      answers.append((asked & LINK) != 0 && view.isLink(path) ? " link" : "");
      if ((asked & REAL_PATH) != 0 || ((asked & LINK_TARGET) != 0 && view.isLink(path))) {
        answers.append(portable.apply(view.realPath(path).orElse("")));
      }
      if ((asked & NAMES) != 0) {
        contents.add(view.namesIn(path));
      }
      answers
          .append((asked & TIME) != 0 ? view.version(path).status().modifiedSeconds() : "")
          .append('\0');
    }
    return contents.add(answers.toString()).finish();
  }
}
