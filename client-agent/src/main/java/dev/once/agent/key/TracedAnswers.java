package dev.once.agent.key;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.Reason;
import dev.once.agent.call.files.FileView;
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
import java.util.stream.Stream;

/**
 * Answers the questions of an earlier run for this call. A program that gets the same answers does
 * the same, so any list is safe to try. Its methods throw {@link Bypass} if the list is malformed,
 * or leads to what cannot be read.
 */
public record TracedAnswers(Environment environment, TracedLocation location, NameSearch search) {
  KeyInputs.Builder to(InputList list, FileView files) {
    List<String> paths = pathsOf(list);
    KeyInputs.Builder inputs =
        KeyInputs.titled("trace")
            .add("questions", new Hasher("questions").add(list.toByteString()).finish())
            .add(
                "answers",
                Surveys.answer(paths, list.getQuestions(), files, location::portablePath));
    // Options that are left out of a key can move the others.
    Stream.concat(list.getPathsList().stream(), list.getCommandsList().stream())
        .filter(TracedLocation::endsInWord)
        .forEach(
            path ->
                inputs.add(
                    "argument tried as a path",
                    new Hasher(PathNames.baseName(location.restore(path))).finish()));
    for (String name : list.getCommandsList()) {
      inputs.add(
          "on PATH",
          TracedLocation.endsInWord(name) ? "an argument" : name,
          ProgramSearch.find(location.restore(name), environment, files)
              .map(location::portablePath)
              .orElse(""));
    }
    if (list.getScriptsCount() > 0 || list.getAnyVariable()) {
      // A script may ask whether a file can be run. A change of that shows in the file's status.
      Hasher modes = new Hasher("modes");
      filesRead(list, 0).forEach(path -> modes.add(RawFiles.isExecutable(path)));
      inputs.add("which files can be run", modes.finish());
    }
    List<String> assignments = assignments(list, files);
    assignments.forEach(assignment -> inputs.addSecret(KeyInput.TRACED_VARIABLE, assignment));
    if (list.getOfMachine() || assignments.stream().anyMatch(ThisMachine::isAskedForIn)) {
      inputs.add("machine", ThisMachine.identity(environment));
    }
    return inputs;
  }

  /** Has the keys of a scanned unit cover what a run of it did. */
  public KeySet extend(KeySet own, InputList list, FileView files) {
    KeyInputs.Builder inputs = to(list, files);
    filesRead(list, 0)
        .forEach(path -> inputs.add(KeyInput.TRACED_FILE, files.digestIfFile(path), path));
    return own.and(
        inputs.build(), Optional.of(KeyInputs.titled("diagnostics of the trace").build()));
  }

  /** Of the variables that the run may have read, as they are keyed. */
  List<String> assignments(InputList list, FileView files) {
    return environment
        .assignments(TracedVariables.of(list, pathsOf(list), environment, files, search))
        .stream()
        .map(location::portableAssignment)
        .toList();
  }

  /** The paths whose content counts, from that index on. */
  List<String> filesRead(InputList list, int from) {
    return IntStream.range(Math.max(0, from), list.getPathsCount())
        .filter(index -> (list.getQuestions().byteAt(index) & Surveys.CONTENT) != 0)
        .mapToObj(index -> location.restore(list.getPaths(index)))
        .toList();
  }

  private List<String> pathsOf(InputList list) {
    List<String> paths = list.getPathsList().stream().map(location::restore).toList();
    if (paths.size() != list.getQuestions().size()
        || !paths.stream().allMatch(PathNames::isAbsolute)) {
      throw new Bypass(Reason.UNSUPPORTED_INPUT, "a malformed list of inputs");
    }
    return paths;
  }
}
