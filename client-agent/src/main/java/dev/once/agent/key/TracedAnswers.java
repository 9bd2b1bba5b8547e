package dev.once.agent.key;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Hasher;
import dev.once.agent.call.files.NameSearch;
import dev.once.agent.call.files.ProgramSearch;
import dev.once.agent.call.files.Surveys;
import dev.once.agent.family.ThisMachine;
import dev.once.agent.os.Environment;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import dev.once.proto.v1.InputList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Answers the questions of an earlier run for this call. A program that gets the same answers does
 * the same, so any list is safe to try.
 */
public record TracedAnswers(Environment environment, TracedPlace place, NameSearch search) {
  /** Throws {@link Bypass} if the list is malformed, or leads to what cannot be read. */
  public ByteString to(InputList list, FileView files) {
    List<String> paths = pathsOf(list);
    Hasher key = new Hasher("answers").add(list.toByteString());
    key.add(Surveys.answer(paths, list.getQuestions(), files, place::portablePath));
    for (String name : list.getCommandsList()) {
      key.add(ProgramSearch.find(name, environment, files).map(place::portablePath).orElse(""));
    }
    if (list.getScriptsCount() > 0 || list.getAnyVariable()) {
      // A script may ask whether a file can be run. A change of that shows in the file's status.
      IntStream.range(0, paths.size())
          .filter(index -> (list.getQuestions().byteAt(index) & Surveys.CONTENT) != 0)
          .forEach(index -> key.add(RawFiles.isExecutable(paths.get(index))));
    }
    List<String> assignments = assignments(list, files);
    key.add(assignments);
    if (list.getOfMachine() || assignments.stream().anyMatch(ThisMachine::isAskedForIn)) {
      key.add(ThisMachine.identity(environment));
    }
    return key.finish();
  }

  /** Has the keys of a scanned unit cover what a run of it did. */
  public KeySet extend(KeySet own, InputList list, FileView files) {
    return own.and(to(list, files), Optional.of(ByteString.EMPTY));
  }

  /** Of the variables that the run may have read, as they are keyed. */
  List<String> assignments(InputList list, FileView files) {
    return environment
        .assignments(TracedVariables.of(list, pathsOf(list), environment, files, search))
        .stream()
        .map(place::portableAssignment)
        .toList();
  }

  private List<String> pathsOf(InputList list) {
    List<String> paths = list.getPathsList().stream().map(place::restore).toList();
    if (paths.size() != list.getQuestions().size()
        || !paths.stream().allMatch(PathNames::isAbsolute)) {
      throw new Bypass(Reason.UNSUPPORTED_INPUT, "a malformed list of inputs");
    }
    return paths;
  }
}
