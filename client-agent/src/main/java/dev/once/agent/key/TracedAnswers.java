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
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import dev.once.proto.v1.InputList;
import dev.once.proto.v1.UnitSnapshot;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Answers the questions of an earlier run for this call. A program that gets the same answers does
 * the same, so any list is safe to try.
 */
public record TracedAnswers(Environment environment, TracedPlace place, NameSearch search) {
  /** The kinds of a snapshot's other inputs that only a trace has keyed. */
  public static final String VARIABLE = "traced variable";

  public static final String FILE = "traced file";

  /** Throws {@link Bypass} if the list is malformed, or leads to what cannot be read. */
  public ByteString to(InputList list, FileView files) {
    List<String> paths = pathsOf(list);
    Hasher key = new Hasher("answers").add(list.toByteString());
    key.add(Surveys.answer(paths, list.getQuestions(), files, place::portablePath));
    // Options that are left out of a key can move the others.
    Stream.concat(list.getPathsList().stream(), list.getCommandsList().stream())
        .filter(TracedPlace::endsInWord)
        .forEach(path -> key.add(PathNames.baseName(place.restore(path))));
    for (String name : list.getCommandsList()) {
      key.add(
          ProgramSearch.find(place.restore(name), environment, files)
              .map(place::portablePath)
              .orElse(""));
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

  /** For the explanation of a miss. Any variable may be a secret, so only digests are kept. */
  public Stream<UnitSnapshot.OtherInput> describeVariables(InputList list, FileView files) {
    return assignments(list, files).stream()
        .map(
            assignment ->
                Snapshots.otherInput(
                    VARIABLE,
                    assignment.substring(0, assignment.indexOf('=')),
                    new Hasher("variable").add(assignment).finish()));
  }

  /** The same, of the files that were found and that the unit's own view has not seen. */
  public Stream<UnitSnapshot.OtherInput> describeFiles(
      InputList list, FileView files, FileView own) {
    List<String> paths = pathsOf(list);
    Set<FileStatus.Identity> known = own.filesObserved();
    Set<Integer> scripts = Set.copyOf(list.getScriptsList());
    return IntStream.range(0, paths.size())
        .filter(index -> (list.getQuestions().byteAt(index) & Surveys.CONTENT) != 0)
        .filter(
            index ->
                scripts.contains(index)
                    || !known.contains(FileStatus.of(paths.get(index)).identity()))
        .mapToObj(paths::get)
        .map(path -> Snapshots.otherInput(FILE, path, files.digestIfFile(path)));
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
