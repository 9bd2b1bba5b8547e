package dev.once.agent.family.gnu;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.Reason;
import dev.once.agent.call.files.InputFile;
import dev.once.agent.call.files.NameSearch;
import dev.once.agent.call.files.Observation;
import dev.once.agent.family.ToolchainFiles;
import dev.once.proto.v1.ToolchainProfileOrBuilder;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Finds the variables that a toolchain may read although {@link GnuVariables} does not say so. */
final class UnlistedVariables {
  private static final String QUESTION = "$";

  private final ToolchainFiles toolchainFiles;
  private final NameSearch search = new NameSearch();

  UnlistedVariables(ToolchainFiles toolchainFiles) {
    this.toolchainFiles = toolchainFiles;
  }

  /** Those of the names that occur in one of its programs, in order. */
  List<String> among(Set<String> all, ToolchainProfileOrBuilder profile, Answers answers) {
    List<String> names = all.stream().filter(GnuVariables::isUnlisted).sorted().toList();
    List<String> open =
        names.stream().filter(name -> answers.find(QUESTION + name).isEmpty()).toList();
    if (!open.isEmpty()) {
      Set<String> found = find(open, profile);
      answers.add(
          open.stream().map(QUESTION::concat).toList(),
          open.stream().map(name -> Boolean.toString(found.contains(name))).toList());
    }
    return names.stream()
        .filter(name -> answers.find(QUESTION + name).map(Boolean::parseBoolean).orElse(true))
        .toList();
  }

  private Set<String> find(List<String> names, ToolchainProfileOrBuilder profile) {
    Set<String> found = new HashSet<>();
    for (String path : profile.getProgramsList()) {
      Observation file = Observation.make(path, Observation.Aspect.VERSION);
      try {
        found.addAll(
            search.find(
                names,
                new InputFile(path, file.status(), toolchainFiles.digestOf(file)),
                NameSearch.Form.C_STRING));
      } catch (IOException e) {
        throw new Bypass(Reason.UNKNOWN_COMPILER, path + ": " + e.getMessage());
      }
    }
    return found;
  }

  /** Their values may be secrets, so a profile holds only this. */
  static ByteString digest(List<String> assignments) {
    return new Hasher("variables").add(assignments).finish();
  }
}
