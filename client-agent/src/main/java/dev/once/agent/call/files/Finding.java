package dev.once.agent.call.files;

import com.google.protobuf.ByteString;
import dev.once.agent.os.FileStatus;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What a survey's questions about one path come to, apart from how it compares with other paths.
 *
 * @param status null unless its type, identity or content was asked for
 * @param digest null unless it is a file whose content was asked for
 * @param names null unless they were asked for
 * @param rest the answers to the other questions
 */
record Finding(
    int asked,
    @Nullable FileStatus status,
    @Nullable ByteString digest,
    @Nullable List<String> names,
    String rest) {

  /** The view observes all that it rests on. Real paths are spelt by {@code portable}. */
  static Finding of(String path, int asked, FileView view, UnaryOperator<String> portable) {
    FileStatus status = null;
    ByteString digest = null;
    if ((asked & Surveys.TYPE) != 0) {
      status = view.type(path);
    } else if ((asked & (Surveys.IDENTITY | Surveys.CONTENT)) != 0) {
      status = view.identity(path);
      digest = (asked & Surveys.CONTENT) != 0 && status.isFile() ? view.file(path).digest() : null;
    }
    String rest = (asked & Surveys.LINK) != 0 && view.isLink(path) ? " link" : "";
    if ((asked & Surveys.REAL_PATH) != 0
        || ((asked & Surveys.LINK_TARGET) != 0 && view.isLink(path))) {
      rest = rest.concat(portable.apply(view.realPath(path).orElse("")));
    }
    List<String> names = (asked & Surveys.NAMES) != 0 ? view.namesIn(path) : null;
    if ((asked & Surveys.TIME) != 0) {
      rest = rest.concat(Long.toString(view.version(path).status().modifiedSeconds()));
    }
    return new Finding(asked, status, digest, names, rest);
  }
}
