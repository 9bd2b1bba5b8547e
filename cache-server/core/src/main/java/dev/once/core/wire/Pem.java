package dev.once.core.wire;

import com.google.common.primitives.Bytes;
import dev.once.core.text.SmallFiles;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.interfaces.RSAKey;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.regex.Pattern;

/** Reads certificates and keys as openssl, certbot and cert-manager write them. */
final class Pem {
  private static final int MAX_FILE_SIZE = 4 << 20;
  private static final Pattern BLOCK =
      Pattern.compile("-----BEGIN ([A-Z0-9 ]{1,40})-----((?:[^-]++|-(?!----))*+)-----END ");
  private static final int SEQUENCE = 0x30;
  private static final int OCTET_STRING = 0x04;
  private static final byte[] VERSION_ZERO = {2, 1, 0};

  private record Block(String label, String text) {
    byte[] decode() {
      return Base64.getMimeDecoder().decode(text);
    }
  }

  private Pem() {}

  static byte[] read(Path file) throws IOException {
    return SmallFiles.read(file, MAX_FILE_SIZE);
  }

  private static List<Block> blocks(byte[] content) throws IOException {
    return BLOCK
        .matcher(SmallFiles.decode(content))
        .results()
        .map(block -> new Block(block.group(1), block.group(2)))
        .toList();
  }

  /** The file may hold a key too. */
  static X509Certificate[] certificates(Path file) throws IOException {
    byte[] content = read(file);
    List<Block> blocks = blocks(content);
    try {
      CertificateFactory factory = CertificateFactory.getInstance("X.509");
      List<Certificate> found = new ArrayList<>();
      if (blocks.isEmpty()) {
        found.addAll(factory.generateCertificates(new ByteArrayInputStream(content)));
      }
      for (Block block : blocks) {
        if (block.label().endsWith("CERTIFICATE") || block.label().equals("PKCS7")) {
          found.addAll(factory.generateCertificates(new ByteArrayInputStream(block.decode())));
        }
      }
      if (!found.isEmpty()) {
        return found.toArray(X509Certificate[]::new);
      }
    } catch (GeneralSecurityException | IllegalArgumentException e) {
      // Its message is about DER tags, and helps no one.
    }
    throw new IOException(file + " holds no PEM certificate");
  }

  /** The private key that belongs to the certificate. */
  static PrivateKey key(Path file, X509Certificate certificate, Path certificateFile)
      throws IOException {
    Block block =
        blocks(read(file)).stream()
            .filter(found -> found.label().endsWith("PRIVATE KEY"))
            .findFirst()
            .orElseThrow(() -> new IOException(file + " holds no PEM private key"));
    if (block.label().startsWith("ENCRYPTED") || block.text().contains("ENCRYPTED")) {
      throw new IOException(
          file + " is encrypted; openssl pkey -in OLD -out NEW makes a key that is not");
    }
    PublicKey publicKey = certificate.getPublicKey();
    try {
      byte[] pkcs8 =
          block.label().equals("PRIVATE KEY") ? block.decode() : toPkcs8(block.decode(), publicKey);
      PrivateKey key =
          KeyFactory.getInstance(publicKey.getAlgorithm())
              .generatePrivate(new PKCS8EncodedKeySpec(pkcs8));
      if (arePair(key, publicKey)) {
        return key;
      }
    } catch (GeneralSecurityException | IllegalArgumentException e) {
      // It is of another algorithm, or damaged, which cannot be told apart.
    }
    throw new IOException(file + " is not the key of the first certificate in " + certificateFile);
  }

  /** PKCS #8 is a PKCS #1 or SEC 1 key behind its algorithm, which the public key begins with. */
  private static byte[] toPkcs8(byte[] bareKey, PublicKey publicKey) {
    ByteBuffer info = ByteBuffer.wrap(publicKey.getEncoded());
    readHeader(info);
    int start = info.position();
    int size = readHeader(info);
    byte[] algorithm = Arrays.copyOfRange(info.array(), start, info.position() + size);
    return element(SEQUENCE, Bytes.concat(VERSION_ZERO, algorithm, element(OCTET_STRING, bareKey)));
  }

  /** Passes a DER tag and length, and returns the length. */
  private static int readHeader(ByteBuffer der) {
    der.get();
    int first = der.get();
    int length = first < 0 ? 0 : first;
    for (int left = first < 0 ? first & 0x7f : 0; left > 0; left--) {
      length = length << Byte.SIZE | Byte.toUnsignedInt(der.get());
    }
    return length;
  }

  private static byte[] element(int tag, byte[] content) {
    int size = content.length;
    byte[] length =
        size < 0x80
            ? new byte[] {(byte) size}
            : size < 0x100
                ? new byte[] {(byte) 0x81, (byte) size}
                : new byte[] {(byte) 0x82, (byte) (size >> 8), (byte) size};
    return Bytes.concat(new byte[] {(byte) tag}, length, content);
  }

  private static boolean arePair(PrivateKey key, PublicKey publicKey)
      throws GeneralSecurityException {
    if (key instanceof RSAKey own && publicKey instanceof RSAKey other) {
      return own.getModulus().equals(other.getModulus());
    }
    String algorithm = key.getAlgorithm();
    Signature signature =
        Signature.getInstance(
            algorithm.startsWith("Ed")
                ? algorithm
                : "SHA256with" + algorithm.replace("EC", "ECDSA"));
    signature.initSign(key);
    signature.update(VERSION_ZERO);
    byte[] signed = signature.sign();
    signature.initVerify(publicKey);
    signature.update(VERSION_ZERO);
    return signature.verify(signed);
  }
}
