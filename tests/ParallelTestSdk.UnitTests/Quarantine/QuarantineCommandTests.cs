using ParallelTestSdk.Core.Quarantine;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool;

namespace ParallelTestSdk.UnitTests.Quarantine;

public sealed class QuarantineCommandTests : IDisposable
{
    private readonly TempFolder folder = new();

    private string List => folder["list.csv"];

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Tests_are_added_listed_and_removed()
    {
        Assert.Equal(
            (0, "added A.One in Shop\nadded A.Row(1, \"x\") in Shop\n"),
            Run("add", "A.One", "A.Row(1, \"x\")", "--assembly", "Shop", "--reason", "races")
        );
        Assert.Equal(
            (0, "already listed: A.One in Shop\n"),
            Run("add", "A.One", "--assembly", "Shop", "--field", "link=a=b")
        );
        Assert.Equal((0, "added A.One in Other\n"), Run("add", "A.One", "--assembly", "Other"));

        Assert.Equal((0, "removed A.Row(1, \"x\") in Shop\n"), Run("remove", "A.Row(1, \"x\")"));
        Assert.Equal(
            (1, "removed A.One in Other\nerror: 'A.Two' is not on the list under that assembly.\n"),
            Run("remove", "A.One", "A.Two", "--assembly", "other")
        );

        Assert.Matches(
            @"^A\.One in Shop\n  added: 2\S+Z\n  passes in a row: 0\n  link: a=b\n  reason: races\n"
                + @"1 test in quarantine\n$",
            Run("list").Output
        );
        Assert.Equal((0, "0 tests in quarantine\n"), Run("list", "--assembly", "Other"));
        Assert.Equal(
            Entries.Text(QuarantineFile.Read(List)),
            Entries.Text(QuarantineFile.Parse(Run("list", "--format", "json").Output, "list.json"))
        );
    }

    [Theory]
    [InlineData("does not exist", "list")]
    [InlineData("does not exist", "remove", "A.One")]
    [InlineData("It accepts name=value", "add", "A.One", "--field", "owner")]
    [InlineData("other than assembly, test", "add", "A.One", "--field", "Passes=3")]
    [InlineData("--store needs --test-assembly", "add", "A.One", "--store", "My.Store")]
    public void Wrong_use_is_named_and_writes_nothing(string message, params string[] arguments)
    {
        Assert.Contains(message, Assert.Throws<UserErrorException>(() => Run(arguments)).Message);
        Assert.Empty(Directory.GetFileSystemEntries(folder.Root));
    }

    [Fact]
    public void A_misspelt_option_is_not_taken_for_a_test() =>
        Assert.Contains(
            "'--resaon' is neither an option nor a test's name.",
            Run("add", "A.One", "--resaon", "races").Output
        );

    [Fact]
    public void A_damaged_list_is_not_overwritten()
    {
        folder.Write("list.csv", "test\nA.Row(1,2)\n");

        Assert.StartsWith($"{List}(2):", Assert.Throws<UserErrorException>(() => Run("add", "A.One")).Message);
        Assert.Equal("test\nA.Row(1,2)\n", File.ReadAllText(List));
    }

    private (int Code, string Output) Run(params string[] arguments)
    {
        using var output = new StringWriter();
        var code = Commands
            .Root()
            .Parse(["quarantine", .. arguments, "--list", List])
            .Invoke(
                new()
                {
                    Output = output,
                    Error = output,
                    EnableDefaultExceptionHandler = false,
                }
            );
        return (code, output.ToString().ReplaceLineEndings("\n"));
    }
}
