package dev.once.tools.fleet;

import dev.once.tools.fleet.Job.Role;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The jobs of one fleet, in order: two unrelated projects' branches, and a laptop with both. */
final class Schedule {
  private static final int OPEN_BRANCHES = 3;

  /** A line of work that began at a commit of the main branch. */
  private record Branch(String name, Commit fork, Commit tip) {}

  private final Dice dice;
  private final Changes changes;
  private final Path top;
  private final Role pullRequests;
  private final List<Job> jobs = new ArrayList<>();

  private Schedule(long seed, List<String> compilers, Path top) {
    dice = new Dice(seed);
    changes = new Changes(dice, compilers);
    this.top = top;
    pullRequests = seed % 2 == 0 ? Role.TRUSTED : Role.SCOPED;
  }

  /** A schedule of fewer compiles is the start of a longer one. */
  static List<Job> of(long seed, int compiles, List<String> compilers, Path top) {
    Schedule schedule = new Schedule(seed, compilers, top);
    Team app = schedule.new Team(Project.of("app", seed, seed % 5 == 1, schedule.dice));
    Team other = schedule.new Team(Project.of("other", seed / 2, false, schedule.dice));
    int taken = 0;
    for (int left = compiles; left > 0; taken++) {
      while (schedule.jobs.size() <= taken) {
        (schedule.dice.percent(75) ? app : other).work();
      }
      left -= schedule.jobs.get(taken).project().units().size();
    }
    return schedule.jobs.subList(0, taken);
  }

  /** Those who work on one project. */
  private final class Team {
    private final Project project;
    private final List<Branch> open = new ArrayList<>();
    private Commit main = changes.first();
    private Branch laptop = new Branch("main", main, main);
    private boolean begun;

    Team(Project project) {
      this.project = project;
    }

    void work() {
      int roll = dice.below(100);
      if (!begun || roll < 4) {
        begun = true;
        buildAll(Role.TRUSTED, "main", main);
      } else if (roll < 30) {
        // A push may bring two commits.
        main = changes.next(dice.percent(10) ? changes.next(main) : main);
        buildAll(Role.TRUSTED, "main", main);
      } else if (roll < 62) {
        pushToBranch();
      } else if (roll < 72 && !open.isEmpty()) {
        Branch branch = open.remove(0);
        main = changes.merge(main, branch.fork(), branch.tip());
        buildAll(Role.TRUSTED, "main", main);
      } else {
        workOnLaptop();
      }
    }

    private void pushToBranch() {
      Branch branch =
          open.isEmpty() || (open.size() < OPEN_BRANCHES && dice.percent(65))
              ? new Branch("topic" + dice.fresh(), main, main)
              : open.remove(dice.below(open.size()));
      Commit tip = changes.next(branch.tip());
      open.add(new Branch(branch.name(), branch.fork(), tip));
      buildAll(pullRequests, branch.name(), tip);
    }

    private void workOnLaptop() {
      int index = dice.percent(70) ? 0 : dice.below(main.configurations().size());
      if (dice.percent(40)) {
        laptop = new Branch("main", main, main);
        buildOnLaptop(index);
      }
      laptop = new Branch("main", laptop.fork(), changes.next(laptop.tip()));
      buildOnLaptop(index);
    }

    private void buildOnLaptop(int index) {
      // A checkout that is built in holds one configuration.
      boolean own = main.configurations().get(index).layout().isInSource();
      Path checkout = top.resolve("laptop/" + project.name() + (own ? "-" + Job.name(index) : ""));
      add(Role.LAPTOP, "main", laptop.fork(), laptop.tip(), index, checkout);
    }

    /**
     * In any order, and now and then a job is cancelled. None of the first commit is: a token that
     * cannot compare values would take the first build of that configuration for another's next.
     */
    private void buildAll(Role role, String branch, Commit commit) {
      int count = commit.configurations().size();
      int first = dice.below(count);
      for (int i = 0; i < count; i++) {
        if (dice.percent(95) || commit.history().size() == 1) {
          add(role, branch, commit, commit, (first + i) % count, top.resolve(place()));
        }
      }
    }

    private String place() {
      return switch (project.places()) {
        case NEW_PARENT -> "ci/" + jobs.size() + "/" + project.name();
        case NEW_NAME -> "ci/job-" + jobs.size();
        case REUSED -> "runner" + dice.below(2) + "/work";
      };
    }

    private void add(Role role, String branch, Commit head, Commit commit, int index, Path place) {
      boolean newAgent = role != Role.LAPTOP && dice.percent(2);
      jobs.add(new Job(jobs.size(), project, role, branch, head, commit, index, place, newAgent));
    }
  }
}
