package dev.once.tools.sweep;

import com.google.common.collect.Sets;
import dev.once.tools.compare.Result;
import dev.once.tools.sweep.LinkerListing.Listed;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/** Tries options on the bare linker alone, to learn which values it takes and what they read. */
final class LinkScreening {
  /**
   * A link that succeeds.
   *
   * @param inputs the files that it reads or looks for only because of the option
   */
  record Accepted(List<String> options, Set<String> inputs) {}

  /** What is made, for an option that does not suit the usual program. */
  private static final List<List<String>> FORMS =
      List.of(
          List.of(),
          List.of("-shared"),
          List.of("-static", "-fno-use-linker-plugin", "-Wl,-z,norelro"));

  private static final List<String> PLACES =
      List.of(Probe.HERE + "/" + Probe.FOLDER, Probe.HERE + "/made.txt");
  private static final List<String> OTHER_VALUES =
      List.of("1", "4096", "none", "all", "spare=1", ".text=0x200000", "first");
  private static final Pattern UNKNOWN =
      Pattern.compile("unrecognized option|unknown (argument|option|command line option)");

  private final LinkProbe probe;
  private final String linker;
  private final Set<String> usualFiles;
  private boolean unknown;

  LinkScreening(LinkProbe probe, String linker) throws IOException {
    this.probe = probe;
    this.linker = linker;
    Probe.Traced run = probe.traceBare(List.of("-fuse-ld=" + linker));
    usualFiles = run.trace().files();
    if (run.result().exit().status() != 0 || !usualFiles.contains("lib/libfirst.a")) {
      throw new IOException("strace cannot follow the probe's link: " + run.result().exit().err());
    }
  }

  List<Accepted> screen(Listed option) throws IOException {
    unknown = false;
    List<Accepted> accepted = new ArrayList<>();
    for (int form = 0; form < FORMS.size() && accepted.isEmpty() && !unknown; form++) {
      if (option.stands()) {
        List<String> options = options(FORMS.get(form), option.name());
        keep(options, probe.link(false, options, Scene.FIRST), Set.of(), accepted);
      }
      if (!option.joint().isEmpty()) {
        accepted.addAll(screenValues(FORMS.get(form), option));
      }
    }
    return accepted;
  }

  private List<Accepted> screenValues(List<String> form, Listed option) throws IOException {
    List<Accepted> accepted = new ArrayList<>();
    for (String keyword : option.keywords()) {
      attempt(form, option.with(keyword), accepted);
    }
    if (!accepted.isEmpty()) {
      return accepted;
    }
    for (String file : LinkProbe.FILES) {
      int before = accepted.size();
      if (!attempt(form, option.with(file), accepted).contains(file)) {
        break;
      }
      if (accepted.size() > before) {
        attempt(form, option.with(Probe.HERE + "/" + file), accepted);
      }
    }
    for (String place : PLACES) {
      attempt(form, option.with(place), accepted);
    }
    for (int at = 0; at < OTHER_VALUES.size() && accepted.isEmpty() && !unknown; at++) {
      List<String> options = options(form, option.with(OTHER_VALUES.get(at)));
      keep(options, probe.link(false, options, Scene.FIRST), Set.of(), accepted);
    }
    return accepted;
  }

  /** Returns the files that the spelling has had read or looked for, even if the link failed. */
  private Set<String> attempt(List<String> form, String spelling, List<Accepted> accepted)
      throws IOException {
    if (unknown) {
      return Set.of();
    }
    List<String> options = options(form, spelling);
    Probe.Traced run = probe.traceBare(options);
    Set<String> inputs =
        Sets.difference(run.trace().files(), Sets.union(usualFiles, run.result().files().keySet()));
    keep(options, run.result(), inputs, accepted);
    return inputs;
  }

  private void keep(List<String> options, Result result, Set<String> inputs, List<Accepted> kept) {
    unknown = UNKNOWN.matcher(result.exit().err()).find();
    if (result.exit().status() == 0) {
      kept.add(new Accepted(options, inputs));
    }
  }

  private List<String> options(List<String> form, String spelling) {
    List<String> options = new ArrayList<>(List.of("-fuse-ld=" + linker));
    options.addAll(form);
    options.add("-Wl," + spelling);
    return options;
  }
}
