package dev.once.deploy;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses ALL =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.once");

  @Test
  void packagesHaveNoCycles() {
    slices().matching("dev.once.(**)").should().beFreeOfCycles().check(ALL);
  }

  @Test
  void theServerKnowsNothingOfTheAgent() {
    noClasses()
        .that()
        .resideInAnyPackage("dev.once.server..", "dev.once.proto..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("dev.once.agent..", "dev.once.loadtest..")
        .check(ALL);
  }

  @Test
  void theAgentUsesOnlyTheServersStoreAndEntryPoint() {
    noClasses()
        .that()
        .resideInAPackage("dev.once.agent..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("dev.once.server.http")
        .check(ALL);
    noClasses()
        .that()
        .resideOutsideOfPackages("dev.once.agent.cli", "dev.once.server")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("dev.once.server")
        .check(ALL);
  }

  @Test
  void onlyTheStoreTouchesRocksDb() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.once.server.store")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("org.rocksdb..")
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
