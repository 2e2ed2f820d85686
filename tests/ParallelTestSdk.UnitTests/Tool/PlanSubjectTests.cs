using System.CommandLine;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool.Plan;

namespace ParallelTestSdk.UnitTests.Tool;

public sealed class PlanSubjectTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly StringWriter output = new();

    public void Dispose()
    {
        folder.Dispose();
        output.Dispose();
    }

    [Theory]
    [InlineData("", false, "FOLDER")]
    [InlineData("-- -c Release", false, "FOLDER -c Release")]
    [InlineData("-- --no-build", true, "FOLDER --no-build")]
    [InlineData("Other.sln -- --no-build", false, "Other.sln --no-build")]
    [InlineData("-- Other.sln --no-build", true, "Other.sln --no-build")]
    [InlineData("--taget -- --no-build", false, "--taget --no-build")]
    public void Without_a_path_it_is_the_current_folder(string line, bool hasLog, string expected)
    {
        folder.Write("Shop.fsproj", "");

        var subject = Read(line, hasLog)!;

        Assert.Equal(
            expected,
            string.Join(' ', [subject.Path, .. subject.TestArguments]).Replace(folder.Root, "FOLDER")
        );
    }

    [Fact]
    public void A_log_alone_needs_no_build_even_beside_a_solution()
    {
        Assert.Null(Read("", hasLog: true));
        Assert.Empty(output.ToString());

        folder.Write("Shop.slnx", "");
        Assert.Null(Read("", hasLog: true));
        Assert.StartsWith("planning from the log alone.", output.ToString());
    }

    [Fact]
    public void A_folder_without_a_project_is_an_error() =>
        Assert.StartsWith(
            "The current folder has no solution or project.",
            Assert.Throws<UserErrorException>(() => Read("", hasLog: false)).Message
        );

    private PlanSubject? Read(string line, bool hasLog)
    {
        var arguments = new Argument<string[]>("solution");
        var parsed = new Command("plan") { arguments }.Parse(line);
        parsed.InvocationConfiguration.Output = output;
        return PlanSubject.Read(parsed, arguments, hasLog, folder.Root);
    }
}
