using System.Text;
using System.Text.RegularExpressions;
using CsCheck;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Quarantine;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.UnitTests.Quarantine;

public sealed class QuarantineFormatTests : IDisposable
{
    private static readonly string[] InTheSamples =
    [
        "/Shop.Search.Ranks|||0|",
        "Shop.Tests/Shop.Cart.Total(name: \"Zoë\", count: 2)"
            + "|2026-03-30T14:30:00Z|2026-03-31T09:05:00Z|3|-1 was not 2|commit=0012345",
    ];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("version-1.json")]
    [InlineData("version-1.csv")]
    public void Version_1_of_a_file_opens_however_it_was_saved_and_is_written_the_same(string name)
    {
        var text = File.ReadAllText(Sample(name));
        Encoding[] encodings = [new UTF8Encoding(false), Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode];
        foreach (var encoding in encodings)
        {
            File.WriteAllText(folder[name], "\r\n" + text.Replace("\n", " \r\n\r\n"), encoding);
            Assert.Equal(InTheSamples, Entries.Text(QuarantineFile.Read(folder[name])));
        }

        QuarantineFile.Write(folder[name], QuarantineFile.Read(folder[name]));
        Assert.Equal(File.ReadAllBytes(Sample(name)), File.ReadAllBytes(folder[name]));
    }

    [Theory]
    [InlineData("3E+00", 3)]
    [InlineData("1.20E+01", 12)]
    [InlineData("1,2e1", 12)]
    public void A_count_may_have_an_exponent(string count, int passes)
    {
        var entries = QuarantineFile.Parse($"test;passes;format\nA;{count};1.00E+00\n", "list.csv");

        Assert.Equal(passes, Assert.Single(entries).Passes);
    }

    [Fact]
    public void Version_1_of_a_servers_entries_opens_and_is_written_the_same()
    {
        var lines = File.ReadAllLines(Sample("version-1.jsonl"));
        var entries = Array.ConvertAll(lines, line => QuarantineJson.ParseEntry(line, "list", "key"));

        Assert.Equal(InTheSamples, Entries.Text(entries));
        Assert.Equal(lines, entries.Select(QuarantineJson.FormatEntry));
    }

    [Theory]
    [InlineData("sep=;\nTest;Added;Passes\nA.B;30.03.2026 14:30;3,0\n;;\n")]
    [InlineData("Flaky tests,,\n\n\"Test\",\"Added\",\"Passes\"\nA.B,3/30/2026 2:30 PM,3\n")]
    [InlineData("passes\ttest\tadded\n3\t A.B \t2026-03-30 14:30\n")]
    [InlineData("test,added,passes\nA.B,,1\n\uFEFFtest,added,passes\nA.B,2026-03-30T16:30:00+02:00,3\n")]
    public void A_list_survives_a_spreadsheet_and_cat(string text) =>
        Assert.Equal(["/A.B|2026-03-30T14:30:00Z||3|"], Entries.Text(QuarantineFile.Parse(text, "list.csv")));

    [Theory]
    [InlineData("list.csv", "name\nA.B\n", "list.csv(1): there is no header")]
    [InlineData("list.csv", "test\nA.B\n=======\nA.C\n", "list.csv(3): this line is a merge conflict marker")]
    [InlineData("list.csv", "test\nA.B\nA.Row(1,2)\n", "list.csv(3): the cell '2)' has no heading")]
    [InlineData("list.csv", "test\nA.B\n\"A.C\nA.D\n", "list.csv(3): a cell starts with a double quote")]
    [InlineData("list.csv", "test\nZo\uFFFD\n", "list.csv(2): this line is not UTF-8")]
    [InlineData("list.csv", "test,passes\n\nA.B,NaN\n", "list.csv(3): passes is 'NaN'")]
    [InlineData("list.csv", "test,passes\nA,2.5E+00\n", "list.csv(2): passes is '2.5E+00'")]
    [InlineData("list.csv", "test,passes\nA,1E+99\n", "list.csv(2): passes is '1E+99'")]
    [InlineData("list.csv", "test,passes\n,1\n", "list.csv(2): this entry names no test")]
    [InlineData(
        "list.csv",
        "test,added\nA.B,01/02/2026\n",
        "list.csv(2): added is '01/02/2026', where day and month could be either way round"
    )]
    [InlineData("list.csv", "test,format\nA.B,2\n", "list.csv(2): the format's version is 2")]
    [InlineData("list.json", "{\n\"version\": 2 }", "list.json(2): the format's version is 2")]
    [InlineData("list.json", "{ \"tests\": [\n\"A.B\",\n{ \"test\": \"A", "list.json(3): this is not valid JSON")]
    [InlineData(
        "list.json",
        "{ \"tests\": [\n{ \"test\": \"A.B\", \"passes\": -1 } ] }",
        "list.json(2): passes is '-1'"
    )]
    [InlineData("list.json", "{ \"tests\": [] }\n{ \"tests\": [] }", "list.json(2): this is not valid JSON")]
    [InlineData("list.json", "{ \"name\": \"some other file\" }", "list.json(1): a quarantine file looks like")]
    public void Damage_is_an_error_with_file_and_line(string name, string text, string message) =>
        Assert.StartsWith(
            $"PTS002: {message}",
            Assert.Throws<UserErrorException>(() => QuarantineFile.Parse(text, name)).MessageWithCode
        );

    [Fact]
    public void A_list_past_the_limit_is_refused() =>
        Assert.Equal(
            UserErrorException.FileTooLarge,
            Assert
                .Throws<UserErrorException>(() =>
                    QuarantineFile.Parse($"test\n{string.Join('\n', Enumerable.Range(1, 10_001))}", "list.csv")
                )
                .Code
        );

    [Fact]
    public void Any_text_comes_back_and_no_cell_is_a_formula()
    {
        string[] pieces =
        [
            "=",
            "+",
            "-",
            "@",
            "'",
            "\"",
            ",",
            ";",
            "|",
            " ",
            "\t",
            "\n",
            "\r",
            "\0",
            "\\",
            "#",
            "0",
            "1e5",
            "test",
            "日",
            "😀",
            "\ud800",
            "\uFEFF",
            "\uFFFD",
            "\u00a0",
            "\u200b",
            "=======",
            "<<<<<<<",
        ];
        var text = Gen.OneOfConst(pieces).Array[0, 6].Select(string.Concat);
        Gen.Select(text, text, text, text)
            .Where((_, test, _, _) => StoredText.Name(test).Length > 0)
            .Sample(
                (assembly, test, failure, field) =>
                {
                    QuarantineEntry[] entries =
                    [
                        new()
                        {
                            Assembly = StoredText.Name("A" + assembly),
                            Test = StoredText.Name(test),
                            LastFailure = StoredText.Line(failure),
                            Fields = QuarantineFields.Merge([new("note", StoredText.Line(field))]),
                        },
                    ];

                    Assert.All(["list.json", "list.csv"], name =>
                        Assert.Equal(
                            Entries.Text(entries),
                            Entries.Text(QuarantineFile.Parse(QuarantineFile.Format(entries, name), name))
                        )
                    );

                    // Whether a spreadsheet splits at commas outside quotes or at every semicolon.
                    var csv = QuarantineFile.Format(entries, "list.csv");
                    var cells = Regex
                        .Matches(csv, "\"(?:[^\"]|\"\")*\"|[^,\n]+")
                        .Select(cell => cell.Value)
                        .Concat(csv.Split(';', '\n'));
                    Assert.All(cells, cell => Assert.DoesNotMatch("^[\" ]*[=+@-]", cell));
                },
                iter: 2000,
                threads: 1
            );
    }

    private static string Sample(string name) => Path.Combine(AppContext.BaseDirectory, "Quarantine", "Formats", name);
}
