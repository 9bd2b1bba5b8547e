package dev.once.agent.compile;

import com.github.benmanes.caffeine.cache.Cache;
import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.call.CacheMemory;
import dev.once.agent.call.Call;
import dev.once.agent.call.files.Checklist;
import dev.once.agent.call.files.Checklists;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Observation;
import dev.once.agent.call.files.SurveyChecker;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.family.Toolchain;
import dev.once.agent.family.Unit;
import dev.once.agent.key.HiddenInputDigests;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.Roots;
import dev.once.agent.os.Environment;
import dev.once.core.store.Area;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/** Lets a repeated call skip its plan and its scan: its keys stand while its observations hold. */
final class RecentCompiles {
  private static final int MAX_CHECKOUTS = 4;

  /**
   * They say where results go, or how a call is reported. Any other counts, so a new one cannot be
   * forgotten.
   */
  private static final Set<Setting<?>> BESIDE_PLAN =
      Set.of(
          Setting.DIR,
          Setting.MAX_SIZE,
          Setting.REMOTE,
          Setting.TOKEN,
          Setting.REMOTE_HEADERS,
          Setting.REMOTE_TIMEOUT,
          Setting.REMOTE_READ_ONLY,
          Setting.READ_ONLY,
          Setting.RECACHE,
          Setting.VERIFY,
          Setting.BUILD_ID,
          Setting.BUILD_LABEL,
          Setting.PROJECT,
          Setting.BUILD_BRANCH,
          Setting.BUILD_COMMIT,
          Setting.BUILD_JOB,
          Setting.BUILD_MACHINE,
          Setting.SHARE_REPORTS,
          Setting.SHARE_KEYS,
          Setting.IDLE_TIMEOUT,
          Setting.TRUSTED_DIRS);

  private static final List<Setting<?>> OF_PLAN =
      Setting.all().stream().filter(setting -> !BESIDE_PLAN.contains(setting)).toList();

  /**
   * All that a plan depends on, apart from files. Keys may rest on a hint that only one scope
   * trusts, hence the area.
   */
  record Request(
      String program,
      List<String> arguments,
      String directory,
      List<String> variables,
      Call.Terminal terminal,
      List<?> settings,
      CacheDirectory cache,
      Area area) {
    /** The variables are NAME=VALUE for those that may count, or else a digest of them. */
    static Request of(Job job, List<String> variables) {
      List<Object> settings = new ArrayList<>(OF_PLAN.size());
      OF_PLAN.forEach(setting -> settings.add(job.settings.get(setting)));
      Call call = job.call;
      return new Request(
          call.program(),
          call.arguments(),
          call.directory(),
          variables,
          call.terminal(),
          settings,
          job.directory,
          job.cache.restrictedArea());
    }
  }

  /**
   * What a repeat needs.
   *
   * @param hasSameVariables judges those that the call may read, besides the request's
   */
  private record Recent(
      Checklist checklist,
      List<String> arguments,
      KeySet keys,
      OutputPlan outputs,
      boolean ownPch,
      Predicate<Environment> hasSameVariables) {}

  private final Checklists checklists = new Checklists(this::forgetAll);
  private final Cache<Request, Recent> recent =
      CacheMemory.RECENT_CALLS.newCache(
          (request, value) ->
              3000
                  + 8 * value.checklist().size()
                  + request.arguments().stream().mapToInt(word -> 50 + word.length()).sum());

  private final Cache<Roots, SurveyChecker> surveyCheckers =
      CacheMemory.newSoftCache(MAX_CHECKOUTS);

  /** What checks the hints of units with these roots. It shares its checks with repeated calls. */
  SurveyChecker surveyChecker(Roots roots) {
    return surveyCheckers.get(roots, unused -> new SurveyChecker(checklists));
  }

  /** Lets go of files that have been deleted. */
  void tidy() {
    checklists.tidy();
  }

  /** For an idle agent. */
  void shrink() {
    surveyCheckers.invalidateAll();
    checklists.shrink();
  }

  /** The keys of the same call, if nothing that they rest on has changed. */
  List<Candidate> find(Job job, Request request) {
    Recent known = recent.getIfPresent(request);
    if (known == null
        || !known.checklist().holds()
        || !known.hasSameVariables().test(job.call.environment())) {
      return List.of();
    }
    job.follow(known.arguments(), known.outputs());
    job.recording.planned(known.outputs(), known.keys().location().roots(), false);
    job.recording.usesOwnPch(known.ownPch());
    return List.of(new Candidate(known.keys(), known.outputs(), false, () -> {}));
  }

  /** Each call holds a toolchain, which belongs to its cache directory. */
  void forget(CacheDirectory closed) {
    recent.asMap().keySet().removeIf(request -> request.cache().equals(closed));
  }

  private void forgetAll() {
    recent.invalidateAll();
  }

  boolean hasSeen(Request request) {
    return recent.getIfPresent(request) != null;
  }

  /** For a scanned call. */
  void remember(Request request, Plan plan, KeySet keys, boolean ownPch) {
    Unit unit = plan.unit();
    Toolchain toolchain = unit.toolchain();
    if (unit.files().isSettled()
        && !toolchain.isWrapped()
        && plan.hidden().map(HiddenInputDigests::lasts).orElse(true)) {
      List<String> variables = toolchain.unlistedVariables(unit.call().environment());
      List<Observation> observations = unit.files().observations();
      // A relative command's plan has looked at the toolchain for the caller's command too.
      if (plan.callerNames().isPresent()) {
        observations = Checklists.withoutRepeats(observations);
      }
      recent.put(
          request,
          new Recent(
              checklists.of(observations),
              unit.call().arguments(),
              keys.withoutInputs(),
              plan.outputs(keys),
              ownPch,
              environment -> toolchain.unlistedVariables(environment).equals(variables)));
    }
  }

  /** For a traced call, whose request has all its variables. */
  void remember(Request request, FileView files, KeySet keys, OutputPlan outputs) {
    if (files.isSettled()) {
      recent.put(
          request,
          new Recent(
              checklists.of(files.observations()),
              request.arguments(),
              keys.withoutInputs(),
              outputs,
              false,
              environment -> true));
    }
  }
}
