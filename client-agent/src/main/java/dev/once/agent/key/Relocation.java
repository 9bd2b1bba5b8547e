package dev.once.agent.key;

import dev.once.agent.call.Hasher;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Surveys;
import dev.once.agent.os.PathNames;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Spellings;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** Carries the paths of a scan over to another checkout, whose roots have the same tags. */
public record Relocation(Roots roots, FileView files) implements Surveys.Naming {
  /**
   * Adds what two checkouts must agree on for the same name, added to a path in each, to give
   * matching paths: how the roots lie in each other, and where in them the compiler runs.
   */
  void addLayout(Hasher key) {
    List<Root> all = roots.byTag();
    for (Root root : all) {
      key.add(root.tag()).add(PathNames.isAbsolute(root.path()) ? "" : root.path());
      for (Root outer : all) {
        key.add(outer.contains(root.path()) ? root.path().substring(outer.path().length()) : "-");
      }
    }
    key.add(portable(files.absolute("")));
  }

  /** Whether the scan would have gone the same way, had the roots other paths. */
  public boolean carries(Closure closure) {
    Spellings spellings = closure.spellings();
    return Stream.concat(spellings.inText().stream(), closure.lineFiles().stream())
            .filter(PathNames::isAbsolute)
            .noneMatch(roots::contain)
        && spellings.directories().stream().map(files::absolute).noneMatch(this::leadsIntoRoot)
        && spellings.realNames().entrySet().stream()
            .allMatch(
                name ->
                    PathNames.isAbsolute(name.getKey())
                        && Objects.equals(roots.of(name.getKey()), roots.of(name.getValue())));
  }

  private boolean leadsIntoRoot(String directory) {
    return !roots.contain(directory)
        && roots.all().stream().anyMatch(root -> PathNames.isWithin(root.path(), directory));
  }

  @Override
  public String portable(String path) {
    return roots.portable(path);
  }

  /** A path that was outside the roots must be so here too. */
  @Override
  public String restore(String portable) {
    return roots
        .restore(portable)
        .filter(
            path ->
                !path.isEmpty() && (portable.startsWith(Roots.PLACEHOLDER) || !roots.contain(path)))
        .orElseThrow(() -> new IllegalArgumentException(portable + " stands for no path here"));
  }
}
