package dev.once.agent.compile;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.call.Call;
import dev.once.agent.call.files.Checklist;
import dev.once.agent.call.files.Checklists;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.family.Toolchain;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.OtherInputs;
import dev.once.agent.key.Root;
import dev.once.agent.os.Environment;
import dev.once.core.store.Area;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** Lets a repeated call skip the scan: its keys stand while its observations hold. */
final class RecentCompiles {
  private static final long MAX_BYTES = 96 << 20;

  /**
   * What a repeat needs.
   *
   * @param hasSameVariables judges those that the call may read, besides the request's
   */
  record Recent(
      Checklist checklist,
      List<String> arguments,
      KeySet keys,
      OutputPlan outputs,
      List<Root> roots,
      boolean ownPch,
      Predicate<Environment> hasSameVariables) {}

  /** All that a plan depends on, apart from files. */
  record Request(
      String program,
      List<String> arguments,
      String directory,
      List<String> variables,
      Call.Terminal terminal,
      List<?> settings) {}

  private final Checklists checklists = new Checklists();

  private final Cache<Request, Recent> recent =
      Caffeine.newBuilder()
          .maximumWeight(MAX_BYTES)
          .<Request, Recent>weigher(
              (request, value) ->
                  3000
                      + 8 * value.checklist().size()
                      + request.arguments().stream().mapToInt(word -> 50 + word.length()).sum())
          .executor(Runnable::run)
          .build();

  Optional<Recent> find(Request request, Environment environment) {
    Recent found = recent.getIfPresent(request);
    return Optional.ofNullable(found)
        .filter(known -> known.checklist().holds() && known.hasSameVariables().test(environment));
  }

  boolean hasSeen(Request request) {
    return recent.getIfPresent(request) != null;
  }

  void remember(Request request, Plan plan, KeySet keys, boolean ownPch) {
    FileView files = plan.unit().files();
    if (files.isSettled()
        && !plan.unit().toolchain().isWrapped()
        && plan.others().map(OtherInputs::lasts).orElse(true)) {
      List<String> arguments = plan.unit().call().arguments();
      Toolchain toolchain = plan.unit().toolchain();
      List<String> variables = toolchain.unlistedVariables(plan.unit().call().environment());
      recent.put(
          request,
          new Recent(
              checklists.of(files.observations()),
              arguments,
              keys,
              plan.outputs(),
              plan.location().roots(),
              ownPch,
              environment -> toolchain.unlistedVariables(environment).equals(variables)));
    }
  }

  /** For a traced call, whose request has all its variables. */
  void remember(Request request, FileView files, Call call, KeySet keys, OutputPlan outputs) {
    if (files.isSettled()) {
      recent.put(
          request,
          new Recent(
              checklists.of(files.observations()),
              call.arguments(),
              keys,
              outputs,
              outputs.roots(),
              false,
              environment -> true));
    }
  }

  /** Keys may rest on a hint that only one scope trusts, so the area is part of it. */
  static Request request(Call call, List<String> variables, Settings settings, Area restricted) {
    return new Request(
        call.program(),
        call.arguments(),
        call.directory(),
        call.environment().assignments(variables),
        call.terminal(),
        List.of(
            settings.get(Setting.SOURCE_ROOT),
            settings.get(Setting.BUILD_ROOT),
            settings.get(Setting.PREFIX_MAP),
            settings.get(Setting.AUTO_PCH),
            settings.get(Setting.PREFIX_COMMAND),
            settings.optionHints(),
            Drivers.kindIn(settings),
            restricted));
  }
}
