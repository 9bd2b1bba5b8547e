package dev.once.agent.key;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.Reason;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Language;
import dev.once.agent.family.Modules;
import dev.once.agent.family.Unit;
import dev.once.agent.os.PathNames;
import dev.once.proto.v1.HiddenInputs;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Digests the BMIs that a unit imports, and those that these import in turn. */
final class ImportedModules {
  private final Unit unit;
  private final Modules.Layout layout;
  private final HiddenInputs names;
  private final Set<String> seen = new HashSet<>();
  private final List<Map.Entry<String, ByteString>> digests = new ArrayList<>();
  private final Hasher presence = new Hasher("paths of modules");
  private final Hasher quoted = new Hasher("quoted by diagnostics");
  private boolean quotable = true;

  /** Throws {@link Bypass} if one is missing or unreadable. */
  ImportedModules(Unit unit, Modules.Layout layout, HiddenInputs names) {
    this.unit = unit;
    this.layout = layout;
    this.names = names;
    Invocation invocation = unit.invocation();
    if (invocation.language() == Language.PRECOMPILED_MODULE) {
      addInterface(PathNames.baseName(invocation.source()), invocation.source());
    }
    for (String module : names.getImportedModulesList()) {
      if (layout.pathsOf(module).stream().noneMatch(path -> unit.files().type(path).isFile())) {
        throw new Bypass(Reason.MODULES, "no interface of " + module + " was found");
      }
      addModule(module);
    }
  }

  private void addModule(String module) {
    if (!module.equals(names.getProvidedModule())) {
      layout.pathsOf(module).forEach(path -> addInterface(module, path));
    }
  }

  private void addInterface(String module, String path) {
    if (!seen.add(path)) {
      return;
    }
    presence.add(unit.files().type(path).isFile());
    if (!unit.files().type(path).isFile()) {
      return;
    }
    Modules.Interface read = layout.read(path);
    Hasher content = new Hasher("module").add(read.digest());
    Hasher sources = unit.family().modules().rereadsSources() ? content : quoted;
    read.sources()
        .ifPresent(all -> all.forEach(source -> sources.add(unit.files().digestIfFile(source))));
    quotable &= read.sources().isPresent();
    digests.add(Map.entry(module, content.finish()));
    read.imports().forEach(imported -> addModule(imported));
    for (int i = 0; i < read.importedPaths().size(); i++) {
      String other = read.importedPaths().get(i);
      addInterface(
          read.imports().size() == read.importedPaths().size() ? read.imports().get(i) : other,
          other);
    }
  }

  /** Each with its module's name. A module may have a BMI in several places. */
  List<Map.Entry<String, ByteString>> digests() {
    return digests;
  }

  /** Which of the places that were tried have a BMI. Call it once. */
  ByteString presence() {
    return presence.finish();
  }

  /** Of the sources that a diagnostic may quote, if they are known. Call it once. */
  Optional<ByteString> quotedSources() {
    return quotable ? Optional.of(quoted.finish()) : Optional.empty();
  }
}
