package dev.once.agent.key;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.command.Effect;
import dev.once.agent.family.Unit;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import dev.once.agent.preprocess.scan.LeadingInclude;
import dev.once.core.store.Key;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;

/**
 * The keys of automatic PCHs. A PCH holds real paths, so other checkouts share only one that has
 * none of the project's.
 */
record PreambleKeys(
    Unit unit, Location location, KeyInputs options, PathsInOutput paths, boolean inexact) {

  /** For each of these includes, the key of a PCH of it and those before it. */
  List<Key> of(Closure closure, List<LeadingInclude> includes, boolean ofSystem) {
    boolean debug = unit.invocation().hasDebugInfo();
    boolean withTwins = FileInputs.hasOneRecordPerFile(unit);
    ByteString checkout =
        new Hasher("checkout")
            .add(
                unit.invocation()
                    .commandWithout(
                        EnumSet.of(Effect.OUTPUT, Effect.DEPFILE_PATH, Effect.DEPFILE_TARGET)))
            .add(location.directoriesShownBy(unit))
            .finish();
    ByteString chain =
        new Hasher(KeySet.VERSION + ": preamble")
            .add(inexact)
            .add(ofSystem)
            .add(options.digest())
            .add(unit.call().environment().assignments(unit.variables().search()))
            .add(debug ? paths.translatedNames() : "")
            .add(debug || !ofSystem ? checkout : ByteString.EMPTY)
            .finish();
    List<Key> keys = new ArrayList<>();
    int inclusion = 1;
    int test = 0;
    for (LeadingInclude include : includes) {
      Hasher link = new Hasher("include").add(chain);
      for (; inclusion < include.end(); inclusion++) {
        Inclusion one = closure.inclusions().get(inclusion);
        // What the compiler includes unasked comes first, and is in the PCH too.
        if (inclusion >= include.first() || (keys.isEmpty() && one.system())) {
          FileInputs.addOutcome(link.add(one.name()).add(one.file().digest()), one, withTwins);
          link.add(location.isOfProject(one.name()) ? checkout : ByteString.EMPTY);
          paths.addMatches(link, List.of(one.name()));
        }
      }
      paths.addMatches(link, closure.lineFiles());
      for (link.add(-1); test < include.hasIncludes(); test++) {
        link.add(closure.hasIncludes().get(test).found());
      }
      chain = link.finish();
      keys.add(new Key(chain));
    }
    return keys;
  }
}
