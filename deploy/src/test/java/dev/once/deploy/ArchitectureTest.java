package dev.once.deploy;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaPackage;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.once.proto.v1.ToolchainProfile;
import java.util.List;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

/** The arrows of docs/architecture.md. Those between modules are held by their POMs. */
class ArchitectureTest {
  private static final String AGENT = "dev.once.agent.";

  private static final JavaClasses ALL =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.once");

  /** Each of the agent's areas may use those before it. */
  private static final List<String> AREAS =
      List.of(
          "os",
          "call",
          "preprocess",
          "family",
          "key",
          "cache",
          "autopch",
          "insight",
          "compile",
          "daemon",
          "cli");

  @Test
  void packagesHaveNoCycles() {
    slices().matching("dev.once.(**)").should().beFreeOfCycles().check(ALL);
  }

  @Test
  void theAgentsAreasPointOneWay() {
    assertThat(ALL.getPackage("dev.once.agent").getSubpackages())
        .extracting(JavaPackage::getRelativeName)
        .containsExactlyInAnyOrderElementsOf(AREAS);
    for (int area = 0; area < AREAS.size() - 1; area++) {
      forbid(AREAS.get(area), AREAS.subList(area + 1, AREAS.size()));
    }
    forbid("insight", List.of("autopch"));
  }

  private static void forbid(String area, List<String> others) {
    noClasses()
        .that()
        .resideInAPackage(AGENT + area + "..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            others.stream().map(other -> AGENT + other + "..").toArray(String[]::new))
        .check(ALL);
  }

  @Test
  void onlyTheListOfDriversNamesAFamily() {
    onlyOneClassNames("family", "compile.Drivers");
    noClasses()
        .that()
        .resideInAPackage(AGENT + ".")
        .and()
        .resideOutsideOfPackage(AGENT + "family.*..")
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(ToolchainProfile.Family.class)
        .check(ALL);
  }

  @Test
  void onlyTheListOfRemotesNamesOne() {
    onlyOneClassNames("cache.remote", "cache.Remotes");
  }

  private static void onlyOneClassNames(String interfaces, String list) {
    String kinds = AGENT + interfaces + ".*..";
    noClasses()
        .that()
        .resideOutsideOfPackage(kinds)
        .and()
        .doNotHaveFullyQualifiedName(AGENT + list)
        .should()
        .dependOnClassesThat()
        .resideInAPackage(kinds)
        .check(ALL);
  }

  @Test
  void familiesKnowNothingOfEachOther() {
    slices()
        .matching(AGENT + "family.(*)..")
        .should()
        .notDependOnEachOther()
        .ignoreDependency(
            DescribedPredicate.alwaysTrue(),
            JavaClass.Predicates.resideInAPackage(AGENT + "family.gnu"))
        .check(ALL);
  }

  @Test
  void theAgentUsesOnlyTheCoreOfTheServer() {
    noClasses()
        .that()
        .resideInAPackage(AGENT + ".")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("dev.once.server..")
        .check(ALL);
  }

  @Test
  void theServerKnowsNothingOfTheAgent() {
    noClasses()
        .that()
        .resideInAnyPackage("dev.once.server..", "dev.once.core..", "dev.once.proto..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("dev.once.agent..", "dev.once.loadtest..")
        .check(ALL);
  }

  @Test
  void onlyTheStoreTouchesRocksDb() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.once.core.store")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("org.rocksdb..")
        .check(ALL);
  }

  /** No other can see it: see {@code Buckets}. */
  @Test
  void onlyTheBucketsPackageTouchesTheAwsSdk() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.once.core.s3")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("software.amazon..")
        .check(ALL);
  }

  /** NullAway passes over a package without the mark. */
  @Test
  void everyPackageIsNullMarked() {
    assertThat(
            ALL.stream()
                .map(type -> type.getPackage())
                .distinct()
                .filter(p -> !p.getName().startsWith("dev.once.proto")))
        .isNotEmpty()
        .allMatch(p -> p.isAnnotatedWith(NullMarked.class));
  }
}
