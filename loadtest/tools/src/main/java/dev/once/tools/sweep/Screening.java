package dev.once.tools.sweep;

import com.google.common.collect.Lists;
import com.google.common.collect.Sets;
import dev.once.tools.compare.Result;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/** Tries options on the bare compiler alone, to learn which it takes and what they touch. */
final class Screening {
  static final int GROUP = 24;

  /** What a spelling does to a compile. Only those of one kind are tried together. */
  enum Kind {
    SILENT,
    WARNS,
    /** It has to do with other files, or with debug information. */
    PECULIAR
  }

  /** It has a run if it was tried alone. */
  record Accepted(Spelling spelling, Kind kind, Optional<Probe.Traced> run) {}

  private static final Pattern FOR_C =
      Pattern.compile("but not for C\\+\\+|not allowed with 'C\\+\\+'");
  private static final Pattern LACKS_VALUE = Pattern.compile("error: .*missing");
  private static final Pattern WHATEVER_THE_VALUE =
      Pattern.compile("unknown argument|unsupported option '[^']*='|valid for .* but not for C\\b");
  private static final Pattern ABOUT_DEBUGGING =
      Pattern.compile("^-g|^-f.*(debug|dwarf|var-tracking|-dir)");

  private final Probe probe;
  private final Listing listing;
  private final Tally tally;
  private final Set<String> usualFiles;

  Screening(Probe probe, Listing listing, Tally tally) throws IOException {
    this.probe = probe;
    this.listing = listing;
    this.tally = tally;
    Probe.Traced cxx = probe.traceBare(List.of());
    Probe.Traced c = probe.traceBare(List.of(Spelling.of().forC()));
    if (cxx.result().exit().status() != 0 || !cxx.trace().files().contains("probe.h")) {
      throw new IOException(
          "strace cannot follow the probe's compile: " + cxx.result().exit().err());
    }
    if (!cxx.result().equals(probe.bare(List.of(), Scene.ALL_AT_ONCE))) {
      throw new IOException("the probe's edits show without any option");
    }
    usualFiles = Sets.union(cxx.trace().files(), c.trace().files());
  }

  /** The files that a compile read or looked for only because of its options. */
  Set<String> extraInputs(Probe.Traced run) {
    return Sets.difference(
        run.trace().files(), Sets.union(usualFiles, run.result().files().keySet()));
  }

  Kind kindOf(Probe.Traced run) {
    Result result = run.result();
    if (!extraInputs(run).isEmpty()
        || !result.files().keySet().equals(Set.of(Probe.OUTPUT))
        || !result.exit().out().isEmpty()) {
      return Kind.PECULIAR;
    }
    return result.exit().err().isEmpty() ? Kind.SILENT : Kind.WARNS;
  }

  List<Accepted> screen(List<String> options) throws IOException {
    List<Accepted> accepted = new ArrayList<>();
    List<String> warnings = new ArrayList<>();
    for (String option : options) {
      // Half of Clang's options are these, and it takes nearly all of them in silence.
      if (!listing.compiler().isGcc() && option.matches("-W[^=,]+")) {
        warnings.add(option);
      } else {
        accepted.addAll(screen(option));
      }
    }
    for (List<String> group : Lists.partition(warnings, GROUP)) {
      accepted.addAll(screenTogether(group));
    }
    return accepted;
  }

  private List<Accepted> screenTogether(List<String> options) throws IOException {
    if (options.size() == 1) {
      return screen(options.get(0));
    }
    List<Spelling> spellings = options.stream().map(Spelling::of).toList();
    Probe.Traced run = probe.traceBare(spellings);
    if (run.result().exit().status() == 0 && kindOf(run) == Kind.SILENT) {
      return spellings.stream()
          .map(spelling -> new Accepted(spelling, Kind.SILENT, Optional.empty()))
          .toList();
    }
    List<Accepted> accepted = new ArrayList<>();
    for (List<String> half : Lists.partition(options, (options.size() + 1) / 2)) {
      accepted.addAll(screenTogether(half));
    }
    return accepted;
  }

  private List<Accepted> screen(String option) throws IOException {
    List<Accepted> accepted = new ArrayList<>();
    List<Spelling> spellings = new ArrayList<>(listing.spellings(option));
    for (int i = 0; i < spellings.size(); i++) {
      Spelling spelling = spellings.get(i);
      Probe.Traced run = probe.traceBare(List.of(spelling));
      if (FOR_C.matcher(run.result().exit().err()).find() && !isForNeither(run)) {
        spelling = spelling.forC();
        run = probe.traceBare(List.of(spelling));
      }
      String err = run.result().exit().err();
      if (run.result().exit().status() == 0) {
        accepted.add(new Accepted(spelling, kindOf(run), Optional.of(run)));
        if (ABOUT_DEBUGGING.matcher(option).find()) {
          accepted.add(
              new Accepted(spelling.withDebugInformation(), Kind.PECULIAR, Optional.empty()));
        }
      } else if (spellings.size() == 1 && LACKS_VALUE.matcher(err).find()) {
        Listing.PLAUSIBLE_VALUES.forEach(value -> spellings.add(Spelling.of(option, value)));
      }
      if (WHATEVER_THE_VALUE.matcher(err).find()) {
        break;
      }
    }
    if (accepted.isEmpty()) {
      tally.rejected.incrementAndGet();
    }
    return accepted;
  }

  /** GCC also lists the options of Fortran, D and so on. */
  private static boolean isForNeither(Probe.Traced run) {
    String err = run.result().exit().err();
    return err.contains("is valid for") && !err.contains("is valid for C/");
  }
}
