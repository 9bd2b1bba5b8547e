package dev.once.tools.sweep;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.tools.sweep.LinkerListing.Listed;
import java.util.List;
import org.junit.jupiter.api.Test;

class LinkerListingTest {
  @Test
  void readsEachLinkersWayToListAnOption() {
    String help =
        """
        Options:
          -c FILE, --mri-script FILE  Read MRI format linker script
          --allow-multiple-definition Allow multiple definitions of symbols
          --build-id[=STYLE]          Generate build ID note
          -z max-page-size=SIZE       Set maximum page size to SIZE
          --icf=[all,safe]            Fold identical code
            --no-icf
          -b <value>              Alias for --format
        """;
    assertThat(LinkerListing.parse(help))
        .containsExactlyInAnyOrder(
            new Listed("-c", false, ",", List.of()),
            new Listed("--mri-script", false, ",", List.of()),
            new Listed("--allow-multiple-definition", true, "", List.of()),
            new Listed("--build-id", true, "=", List.of()),
            new Listed("-z,max-page-size", false, "=", List.of()),
            new Listed("--icf", false, "=", List.of("all", "safe")),
            new Listed("--no-icf", true, "", List.of()),
            new Listed("-b", false, ",", List.of()));
  }
}
