using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Html;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;

namespace ParallelTestSdk.UnitTests.Reports;

public sealed class FailureDetailsTests : IDisposable
{
    private const string Cart = "shop/tests/Cart.cs";

    private readonly TempFolder folder = new();

    public FailureDetailsTests()
    {
        Directory.CreateDirectory(folder["shop/.git"]);
        Directory.CreateDirectory(folder["shop/tests"]);
        Directory.CreateDirectory(folder["shop-other"]);
        folder.Write("shop/tests/Shop.csproj", "<Project />");
        folder.Write(Cart, string.Join("\r\n", Enumerable.Range(1, 10).Select(number => $"line {number}")));
    }

    private string Project => Path.GetFullPath(folder["shop/tests/Shop.csproj"]);

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(5, 2, 8)]
    [InlineData(1, 1, 4)]
    [InlineData(10, 7, 10)]
    public void The_excerpt_surrounds_the_first_frame_that_is_in_the_checkout(int line, int first, int last)
    {
        var excerpt = Excerpt(
            "   at Xunit.Assert.Equal() in /_/src/xunit.assert/Asserts.cs:line 4\n"
                + Frame("shop/tests/Deleted.cs", 3)
                + Frame(Cart, line)
                + Frame(Cart, 2)
        )!;

        Assert.Equal(new SourceLine("tests/Cart.cs", line), excerpt.Place);
        Assert.Equal(first, excerpt.First);
        Assert.Equal(Enumerable.Range(first, last - first + 1).Select(number => $"line {number}"), excerpt.Lines);
    }

    [Theory]
    [InlineData(@"D:\a\1\tests\Shop.csproj", "   bei Cart.T() in d:\\a\\1\\tests\\Cart.cs:Zeile 5.\r\n")]
    [InlineData("/builds/x/tests/Shop.csproj", "   場所 Cart.T() 場所 /builds/x/tests/Cart.cs:行 5")]
    [InlineData("/builds/x/tests/Shop.csproj", "   at Cart.T() in /_/tests/Cart.cs:line 5")]
    public void A_run_of_another_machine_is_read_in_the_current_checkout(string project, string frame)
    {
        var run = Run(project, frame);
        var inCheckout = Details(folder["shop/tests"], run);
        var elsewhere = Details(folder["shop-other"], run);

        Assert.Equal(new SourceLine("tests/Cart.cs", 5), inCheckout.ExcerptOf(run.Results[0])?.Place);
        Assert.StartsWith("dotnet test tests/Shop.csproj --filter", Assert.Single(inCheckout.RerunsOfAll()).Command);
        Assert.Null(elsewhere.ExcerptOf(run.Results[0]));
        Assert.StartsWith($"dotnet test {project} --filter", Assert.Single(elsewhere.RerunsOfAll()).Command);
    }

    [Theory]
    [InlineData("shop-other/Private.cs", 1)]
    [InlineData("shop/../shop-other/Private.cs", 1)]
    [InlineData("shop/tests/settings.json", 1)]
    [InlineData("shop/tests/settings.json\0.cs", 1)]
    [InlineData("shop/tests/Huge.cs", 1)]
    [InlineData(Cart, 0)]
    [InlineData(Cart, 11)]
    [InlineData(Cart, 999_999_999)]
    public void A_frame_gets_nothing_but_a_line_of_a_source_file_in_the_checkout(string file, int line)
    {
        folder.Write("shop-other/Private.cs", "private");
        folder.Write("shop/tests/settings.json", "private");
        folder.Write("shop/tests/Huge.cs", new string('x', 2_000_001));

        Assert.Null(Excerpt(Frame(file, line)));
        Assert.Null(Excerpt($"   at X() in /_/{folder["shop-other/Private.cs"]}:line 1"));
    }

    [SkippableFact]
    public void A_link_is_not_followed()
    {
        Skip.If(OperatingSystem.IsWindows(), "Making a link needs a privilege there.");
        File.CreateSymbolicLink(folder["shop/Link.cs"], folder.Write("shop-other/Private.cs", "private"));
        Directory.CreateSymbolicLink(folder["shop/linked"], folder["shop-other"]);

        Assert.Null(Excerpt(Frame("shop/Link.cs", 1) + Frame("shop/linked/Private.cs", 1)));
    }

    [Theory]
    [InlineData(-3, false)]
    [InlineData(-1, true)]
    [InlineData(1, true)]
    public void A_file_that_was_written_after_the_build_is_marked(int hoursAfterStart, bool isNewer)
    {
        var run = Run(Project, Frame(Cart, 5));
        var assembly = Path.GetFullPath(folder.Write("shop/tests/Shop.dll", ""));
        var started = run.Identity.Started.UtcDateTime;
        File.SetLastWriteTimeUtc(assembly, started.AddHours(-2));
        File.SetLastWriteTimeUtc(folder[Cart], started.AddHours(hoursAfterStart));

        var details = Details(folder.Root, run with { Identity = run.Identity with { AssemblyPath = assembly } });

        Assert.Equal(isNewer, details.ExcerptOf(run.Results[0])!.IsNewer);
    }

    [Fact]
    public void Excerpts_are_few_and_short_and_failed_tests_get_theirs_first()
    {
        folder.Write(Cart, new string('x', 5000));
        var run = Run(Project, Frame(Cart, 1));
        var failed = run.Results[0];
        var flaky = Enumerable
            .Range(0, 300)
            .Select(_ => failed with { Outcome = Outcome.Passed, StackTrace = null, Earlier = [failed with { }] })
            .ToList();
        run.Results.InsertRange(0, flaky);

        var details = Details(folder.Root, run);

        Assert.Equal([new string('x', 200) + "..."], details.ExcerptOf(failed)!.Lines);
        Assert.Equal(199, flaky.Count(result => details.ExcerptOf(result.Earlier[0]) is not null));
    }

    [Fact]
    public void Without_a_repository_the_checkout_is_the_solution_s_folder_or_the_project_s()
    {
        Directory.Delete(folder["shop/.git"]);
        folder.Write("shop/Library.cs", "code");
        Assert.Null(Excerpt(Frame("shop/Library.cs", 1)));
        Assert.NotNull(Excerpt(Frame(Cart, 1)));

        folder.Write("shop/Shop.slnx", "<Solution />");
        Assert.NotNull(Excerpt(Frame("shop/Library.cs", 1)));
    }

    [Fact]
    public void The_nodes_of_a_project_share_a_command_for_each_framework_that_is_typed_beside_global_json()
    {
        folder.Write("shop/tests/global.json", "{}");
        SavedRun[] runs =
        [
            Run("/node-1/tests/Shop.csproj", "", "A"),
            Run("/node-2/tests/Shop.csproj", "", "B"),
            Run("/node-2/tests/Shop.csproj", "", "C", "net8.0"),
        ];

        Assert.Equal(
            [
                new Rerun(
                    "dotnet test Shop.csproj -f net10.0 --filter \"FullyQualifiedName=A.T|FullyQualifiedName=B.T\"",
                    "shop/tests"
                ),
                new Rerun("dotnet test Shop.csproj -f net8.0 --filter \"FullyQualifiedName=C.T\"", "shop/tests"),
            ],
            Details(folder["shop"], runs).RerunsOfAll()
        );
    }

    private static FailureDetails Details(string currentFolder, params SavedRun[] runs) =>
        new(new RunTotals(runs, []), currentFolder);

    private static SavedRun Run(string project, string stackTrace, string name = "Cart", string framework = "net10.0")
    {
        var run = new SavedRun(new Story().Identity with { Project = project, Framework = framework }, "run");
        run.Results.Add(
            new SavedResult(Suites.Test(name, "T"), Outcome.Failed, 0, 0, 1, 1) { StackTrace = stackTrace }
        );
        return run;
    }

    private string Frame(string file, int line) => $"   at Cart.T() in {folder[file]}:line {line}\n";

    private SourceExcerpt? Excerpt(string stackTrace)
    {
        var run = Run(Project, stackTrace);
        return Details(folder["shop-other"], run).ExcerptOf(run.Results[0]);
    }
}
