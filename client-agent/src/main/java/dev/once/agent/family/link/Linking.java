package dev.once.agent.family.link;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.OptionHints;
import dev.once.agent.call.files.FileDigests;
import dev.once.agent.call.files.FileView;
import dev.once.agent.family.Link;
import dev.once.agent.family.TracedUnit;
import dev.once.agent.family.gnu.CommandLineParser;
import dev.once.agent.family.gnu.GnuDriver;
import dev.once.agent.family.gnu.TracedGnuFamily;
import java.util.List;

/** A call of GCC or Clang that links, and perhaps compiles first. */
public final class Linking extends TracedGnuFamily {
  private final FileDigests digests;

  public Linking(FileDigests digests) {
    super("gcc", GnuDriver.COMPILER_NAME.pattern(), "");
    this.digests = digests;
  }

  @Override
  public boolean links() {
    return true;
  }

  @Override
  public boolean takes(Call call, String kind) {
    if (call.arguments().contains("-c") || !(kind.equals("clang") || super.takes(call, kind))) {
      return false;
    }
    try {
      CommandLineParser.parse(
          call.arguments(), OptionHints.NONE, new FileView(call.directory(), digests));
      return false;
    } catch (Bypass e) {
      return e.reason() == Reason.LINK;
    }
  }

  /** Only code that is made while linking gets the directory's name from this call. */
  @Override
  public List<String> optionsToMap(String directory, TracedUnit unit) {
    Invocation invocation = unit.invocation();
    Link link = unit.habits().link().orElseThrow();
    boolean makesCode = !link.sources().isEmpty() || invocation.has(Effect.LTO);
    boolean debugs =
        invocation.words().stream().anyMatch(word -> word.matches("-g(?:gdb|dwarf-?)?[1-5]?"));
    return makesCode && debugs && !link.mapsDirectory()
        ? List.of("-fdebug-prefix-map=" + directory + "=.")
        : List.of();
  }

  @Override
  public TracedUnit read(Call call, OptionHints hints, FileView files) {
    return new LinkCommand(call, hints, files, new FileView(call.directory(), digests)).toUnit();
  }
}
