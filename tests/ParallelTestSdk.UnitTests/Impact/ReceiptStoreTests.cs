using System.Text;
using ParallelTestSdk.Core.Impact;
using static ParallelTestSdk.UnitTests.Impact.Receipts;

namespace ParallelTestSdk.UnitTests.Impact;

public sealed class ReceiptStoreTests : IDisposable
{
    private const string Project = "Shop.net10.0.debug";

    private static readonly ReceiptSet Recorded = After([], Build(), ["AB"], failed: "C");

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Version_1_opens_whole()
    {
        var formats = Path.Combine(AppContext.BaseDirectory, "Impact", "Formats");

        var (sets, problem) = new ReceiptStore(formats, Project, "linux-x64").Read();

        Assert.Null(problem);
        Assert.Equal("C: it failed last time", MustRun(sets, Build()));
        Assert.StartsWith("A: the method B() changed; B:", MustRun(sets, Build("B")), StringComparison.Ordinal);
        Assert.Equal(1.5, new ReceiptBook(sets, Inputs, Build()).Of(Class("A")).Seconds);
    }

    [Fact]
    public void A_run_replaces_the_files_that_it_read_and_no_others()
    {
        var store = Store();
        Store().Write(Recorded);
        Store().Write(After([], Build(), ["C"]));
        Store(project: "Other.net10.0.debug").Write(Recorded);

        var (sets, _) = store.Read();
        Store().Write(Recorded);
        store.Write(Recorded);

        Assert.Equal(2, sets.Count);
        Assert.Equal(3, Directory.GetFiles(folder.Root).Length);
    }

    [Fact]
    public void Damage_anywhere_in_any_file_gives_no_receipts_and_names_the_file()
    {
        Store().Write(Recorded);
        var path = Directory.GetFiles(folder.Root).Single();
        var whole = File.ReadAllBytes(path);
        Store().Write(Recorded);
        for (var index = 0; index < whole.Length; index++)
        {
            byte[] flipped = [.. whole];
            flipped[index] ^= 1;
            foreach (var damaged in new[] { flipped, whole[..index] })
            {
                File.WriteAllBytes(path, damaged);

                var (sets, problem) = Store().Read();

                Assert.Empty(sets);
                Assert.StartsWith(path, problem, StringComparison.Ordinal);
            }
        }
    }

    [Fact]
    public void A_later_version_is_not_called_damaged()
    {
        File.WriteAllText(folder[$"{Project}@linux-x64@1.receipts"], "ParallelTestSdk receipts 2\n", Encoding.ASCII);

        Assert.EndsWith(
            "has a format that this release does not know",
            Store().Read().Problem,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void The_receipts_of_another_system_are_not_used_even_under_our_name()
    {
        Store(system: "win-x64").Write(Recorded);
        var path = Directory.GetFiles(folder.Root).Single();

        Assert.Equal($"{path} was written on another system than linux-x64", Store().Read().Problem);
        File.Move(path, folder[$"{Project}@linux-x64@1.receipts"]);
        Assert.EndsWith($"was written for {Project}@win-x64", Store().Read().Problem, StringComparison.Ordinal);
    }

    private ReceiptStore Store(string project = Project, string system = "linux-x64") =>
        new(folder.Root, project, system);
}
