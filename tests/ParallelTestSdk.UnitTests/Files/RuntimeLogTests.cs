using System.Globalization;
using System.Text;
using CsCheck;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.UnitTests.Files;

public sealed class RuntimeLogTests : IDisposable
{
    private const string Released = "# our times\nShop/A.日本:1.500\nShop/B+Inner:20.000\n";

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(Released)]
    [InlineData("# our times\r\n\r\n  Shop / A.日本 : 1,5  \r\nShop/B+Inner:20 # slow\r\n")]
    [InlineData("sep=;\n\"# our times\";;\n\"Shop/A.日本:1,5\";;\nShop/B+Inner:2E1,,\n;;\n")]
    [InlineData("# our times\rShop/B+Inner:3\rShop/A.日本:1.5\r\uFEFF# our times\rShop/B+Inner:20")]
    public void Every_way_of_saving_it_reads_the_same(string text)
    {
        Encoding[] encodings =
        [
            TextFile.Utf8,
            Encoding.UTF8,
            Encoding.Unicode,
            Encoding.BigEndianUnicode,
            new UnicodeEncoding(bigEndian: false, byteOrderMark: false),
        ];
        Assert.All(encodings, encoding =>
        {
            File.WriteAllText(folder["log"], text, encoding);
            var log = RuntimeLog.Read(folder["log"]);
            Assert.Empty(log.Warnings);
            Assert.Equal(Released, log.Format());
        });
    }

    [Theory]
    [InlineData("<<<<<<< HEAD")]
    [InlineData(">>>>>>> topic/x:1")]
    [InlineData("Shop/Ha")]
    [InlineData("Shop/B:")]
    [InlineData("Shop/B:NaN")]
    [InlineData("Shop/B:Infinity")]
    [InlineData("Shop/B:-1")]
    [InlineData("Shop/B:1.234,5")]
    public void A_damaged_line_costs_a_warning_with_its_place(string line)
    {
        var log = RuntimeLog.Parse($"Shop/A:1\n{line}\nShop/C:2\n", "times.log");

        Assert.StartsWith("times.log(2): ", Assert.Single(log.Warnings));
        Assert.Equal("Shop/A:1.000\nShop/C:2.000\n", log.Format());
    }

    [Theory]
    [InlineData("1,2", "3.000", 1.2)]
    [InlineData("12,48", "3.000", 12.48)]
    [InlineData("0,480", "3.000", 0.48)]
    [InlineData("1200,500", "3", 1200.5)]
    [InlineData("12,480", "0,250", 12.48)]
    public void A_comma_that_must_be_decimal_is_read_without_a_word(string time, string otherTime, double seconds)
    {
        var log = RuntimeLog.Parse($"Shop/A:{time}\nShop/B:{otherTime}\n", "times.log");

        Assert.Equal(seconds, log.Find("Shop", "A"));
        Assert.Empty(log.Warnings);
    }

    [Theory]
    [InlineData("", "1.2")]
    [InlineData("Shop/B:3", "1.2")]
    [InlineData("Shop/B:3.500", "1200")]
    [InlineData("Shop/B:3.500\nShop/C:0,5", "1.2")]
    public void A_comma_that_may_separate_thousands_costs_a_warning(string otherLines, string seconds)
    {
        var log = RuntimeLog.Parse($"Shop/A:1,200\n{otherLines}", "times.log");

        Assert.Equal(double.Parse(seconds, CultureInfo.InvariantCulture), log.Find("Shop", "A"));
        Assert.Equal(
            $"times.log(1): '1,200' is read as {seconds} seconds, but its comma could be decimal "
                + "or separate thousands; write 1.200 or 1200",
            Assert.Single(log.Warnings)
        );
    }

    [Fact]
    public void Any_name_survives_a_round_trip() =>
        Gen.String[Gen.Char["aZ.+`#: /,\"é語"], 1, 20]
            .Select(Gen.Int[0, 10_000_000])
            .Sample(
                (name, milliseconds) =>
                {
                    var read = RuntimeLog.Parse(Suites.Log(($"N{name}x", milliseconds / 1000.0)).Format(), "log");
                    Assert.Equal(milliseconds / 1000.0, read.Find("Shop", $"N{name}x"));
                },
                seed: "0000000000a1",
                iter: 500
            );

    [Fact]
    public void Writers_that_share_a_file_lose_nothing()
    {
        Parallel.For(0, 24, new ParallelOptions { MaxDegreeOfParallelism = 6 }, index =>
            RuntimeLog.Update(folder["log"], log => log.Set($"P{index}", "A", index))
        );

        Assert.Equal(24, RuntimeLog.Read(folder["log"]).Entries.Count);
        Assert.Equal([folder["log"]], Directory.GetFiles(folder.Root));
    }

    [Fact]
    public void Some_other_file_is_not_overwritten()
    {
        var text = string.Concat(Enumerable.Repeat("<Project>\n", 9));

        Assert.Throws<IOException>(() => RuntimeLog.Update(folder.Write("log", text), log => log.Set("Shop", "A", 1)));
        Assert.Equal(text, File.ReadAllText(folder["log"]));
    }

    [Fact]
    public void A_file_past_the_limit_is_refused()
    {
        using (var file = File.Create(folder["log"]))
        {
            file.SetLength(TextFile.MaxBytes + 1);
        }

        Assert.Equal("PTS003", Assert.Throws<UserErrorException>(() => RuntimeLog.Read(folder["log"])).Code);
    }
}
