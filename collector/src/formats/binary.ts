import { decode, detectEncoding } from "./encoding.js";

/** The known binary formats: their magic bytes as Latin-1, and the command that converts each to text. */
const KINDS: { readonly start: RegExp; readonly kind: string; readonly command: string }[] = [
  { start: /^BZh[1-9](?:1AY&SY|.rE8P)/s, kind: "compressed with bzip2", command: "bunzip2 -k FILE" },
  { start: /^\xfd7zXZ\0/, kind: "compressed with xz", command: "unxz -k FILE" },
  { start: /^\]\0\0/, kind: "compressed with lzma", command: "unlzma -k FILE" },
  { start: startsWith(0x04, 0x22, 0x4d, 0x18), kind: "compressed with lz4", command: "unlz4 FILE" },
  { start: startsWith(0x4c, 0x5a, 0x49, 0x50, 0x01), kind: "compressed with lzip", command: "lzip -dk FILE" },
  { start: /^\x89LZO\0/, kind: "compressed with lzop", command: "lzop -d FILE" },
  { start: /^\xff.\0\0sNaPpY/s, kind: "compressed with Snappy", command: "snzip -d FILE" },
  { start: startsWith(0x1f, 0x9d), kind: "compressed with compress", command: "uncompress FILE" },
  { start: startsWith(0x1f, 0x8b), kind: "compressed twice", command: "gunzip -k FILE" },
  { start: /^x[\x9c\xda]/, kind: "compressed with zlib", command: "pigz -dz < FILE" },
  { start: /^\(\xb5\/\xfd/, kind: "compressed with zstd", command: "unzstd FILE" },
  {
    start: /^PK[^ -~]{2}.*(?:xl\/work|\[Content_Types\]|opendocument\.spreadsheet)/s,
    kind: "a spreadsheet",
    command: "soffice --convert-to csv FILE",
  },
  { start: /^\xd0\xcf.\xe0\xa1\xb1/s, kind: "a spreadsheet", command: "soffice --convert-to csv FILE" },
  { start: /^PK[^ -~\s]{2}/, kind: "a zip archive", command: "unzip FILE" },
  { start: /^.{257}ustar(?:\0| {2}\0)/s, kind: "a tar archive", command: "tar -xf FILE" },
  { start: /^7z\xbc\xaf'/, kind: "a 7-Zip archive", command: "7z x FILE" },
  { start: startsWith(0x52, 0x61, 0x72, 0x21, 0x1a, 0x07), kind: "a RAR archive", command: "unrar x FILE" },
  { start: /^07070[127][\da-f]{60}/i, kind: "a cpio archive", command: "cpio -idF FILE" },
  { start: /^!<arch>\n/, kind: "an ar archive", command: "ar x FILE" },
  { start: /^LPKSHHRH/, kind: "a systemd journal", command: "journalctl --file FILE -o json" },
  { start: /^ElfFile\0/, kind: "a Windows event log", command: "wevtutil qe FILE /lf /f:text" },
  { start: /^\xfebin/, kind: "a binary log of MySQL", command: "mysqlbinlog FILE" },
  { start: /^SQLite format 3\0/, kind: "an SQLite database", command: "sqlite3 -csv -header FILE 'SELECT …'" },
  { start: /^PAR1[^ -~]/, kind: "a Parquet file", command: `duckdb -csv -c "FROM 'FILE'"` },
  {
    start: /^(?:\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\n\r\r\n.{4}M<\+)/s,
    kind: "a packet capture",
    command: "tcpdump -tttt -r FILE",
  },
  { start: /^%PDF-\d/, kind: "a PDF", command: "pdftotext -layout FILE" },
];

// Control characters, except those that terminals and some delimiters put into text.
// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the purpose
const CONTROL = /[\x01-\x06\x0e-\x1a\x1c-\x1f\x7f]/g;

/** If a file's first bytes show that it is binary, returns a message that says what it is and what to do. */
export function describeBinary(start: Buffer, name: string, declaredEncoding?: string): string | undefined {
  const bytes = start.toString("latin1");
  const known = KINDS.find((each) => each.start.test(bytes));
  const quoted = /^[\w./@+-]+$/.test(name) ? name : `'${name.replaceAll("'", "'\\''")}'`;
  if (known) return `It is ${known.kind}. Unpack it first: ${known.command.replace("FILE", () => quoted)}`;
  const encoding = detectEncoding(start) ?? declaredEncoding;
  if (!looksBinary(encoding?.startsWith("utf-16") ? decode(start, encoding) : bytes)) return undefined;
  // Brotli has no magic number.
  if (name.endsWith(".br")) return `It is compressed with Brotli. Unpack it first: brotli -d ${quoted}`;
  return `It is not text. See what it is with: file ${quoted}`;
}

function looksBinary(whole: string): boolean {
  // Truncation and crashes leave a run of zeros in a log, whereas binary records have many.
  const text = whole.replace(/^\0+/, "");
  const runsOfZeros = text.match(/\0+/g) ?? [];
  if (runsOfZeros.length > 2 && runsOfZeros.join("").length > text.length / 5) return true;
  const controls = text.match(CONTROL) ?? [];
  return new Set(controls).size > 3 && controls.length > text.length / 50;
}

function startsWith(...bytes: number[]): RegExp {
  return new RegExp(`^${bytes.map((byte) => `\\x${byte.toString(16).padStart(2, "0")}`).join("")}`);
}
