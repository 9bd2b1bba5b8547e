package dev.once.endtoend.headers;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.DebianCompilers;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Machine;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The scanner against {@code -M} on real headers: a sample, or with -Dheaders=all, every one. */
class HeaderCorpusIT {
  private static final boolean ALL = "all".equals(System.getProperty("headers"));
  private static final int SAMPLE = 15;

  private static final Machine machine = Machine.shared();

  @BothCompilers
  void libstdcxx(Family family) {
    check(
        family.cxx + " -std=c++20 -x c++",
        "cd /usr/include/c++/12; find . -type f | cut -c3-",
        "bits/stdc++.h",
        "ext/random");
  }

  @BothCompilers
  void glibc(Family family) {
    check(
        family.cc + " -D_GNU_SOURCE -O2 -D_FORTIFY_SOURCE=2 -x c",
        "dpkg -L libc6-dev | sed -nE 's#^/usr/include/(x86_64-linux-gnu/)?(.*\\.h)$#\\2#p'",
        "tgmath.h");
  }

  @BothCompilers
  @DebianCompilers
  void boost(Family family) {
    check(
        family.cxx + " -std=c++17 -x c++",
        "cd /usr/include; ls boost/*.hpp boost/mpl/*.hpp boost/preprocessor/*.hpp boost/spirit/include/{qi,karma,lex}.hpp",
        "boost/function.hpp",
        "boost/variant.hpp",
        "boost/typeof/typeof.hpp",
        "boost/outcome.hpp");
  }

  @BothCompilers
  @DebianCompilers
  void boostWithoutItsPreprocessedHeaders(Family family) {
    check(
        family.cxx
            + " -std=c++11 -DBOOST_MPL_CFG_NO_PREPROCESSED_HEADERS -DBOOST_FUSION_DONT_USE_PREPROCESSED_FILES -x c++",
        "cd /usr/include; ls boost/mpl/{a,b,l,m,v}*.hpp",
        "boost/mpl/vector/vector50.hpp");
  }

  private static void check(String compiler, String listHeaders, String... always) {
    List<String> headers = new ArrayList<>(machine.succeed(listHeaders).lines().sorted().toList());
    Collections.shuffle(headers, new Random(1));
    List<String> chosen = new ArrayList<>(List.of(always));
    chosen.addAll(ALL ? headers : headers.subList(0, SAMPLE));
    Map<Boolean, List<String>> results =
        chosen.parallelStream()
            .distinct()
            .flatMap(header -> compare(compiler, header).stream())
            .collect(Collectors.partitioningBy(String::isEmpty));
    System.out.printf(
        "%s: %d of %d headers preprocess alone and agree%n",
        compiler, results.get(true).size(), chosen.stream().distinct().count());
    assertThat(results.get(false)).isEmpty();
    assertThat(results.get(true)).hasSizeGreaterThan(chosen.size() / 3);
  }

  /**
   * Nothing if the compiler rejects the header, and otherwise the difference, which should be
   * empty.
   */
  private static Optional<String> compare(String compiler, String header) {
    String source = "units/" + header.replace('/', '_') + ".unit";
    machine.write(source, "#include <" + header + ">\n");
    Machine.Ran listed = machine.run(compiler + " -w -M " + source);
    if (listed.status() != 0) {
      return Optional.empty();
    }
    Machine.Ran scanned = machine.run("once scan --check -- " + compiler + " -w " + source);
    List<String> expected = Stream.of(listed.out().split("[\\s\\\\]+")).skip(1).distinct().toList();
    return Optional.of(
        scanned.status() == 0 && scanned.out().lines().toList().equals(expected)
            ? ""
            : header + " differs: " + scanned.err());
  }
}
