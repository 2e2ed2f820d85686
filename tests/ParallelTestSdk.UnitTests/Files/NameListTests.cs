using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.UnitTests.Files;

public class NameListTests
{
    private static readonly Inventory Suite = new(
        "Shop",
        [
            Suites.Test("A", "One"),
            Suites.Test("A", "Rows", "(\"a #1\")"),
            Suites.Test("A", "Rows", "(2)"),
            Suites.Test("AB", "One"),
        ]
    );

    [Theory]
    [InlineData("AB", "AB.One")]
    [InlineData("Shop/AB # slow\r\n\r\n", "AB.One")]
    [InlineData("# rows\n A.Rows ;;", "A.Rows(\"a #1\") A.Rows(2)")]
    [InlineData("A.Rows(\"a #1\")", "A.Rows(\"a #1\")")]
    [InlineData("\"A.Rows(\"\"a #1\"\")\",", "A.Rows(\"a #1\")")]
    public void A_line_names_a_class_a_method_or_a_row(string text, string expected)
    {
        var list = NameList.Parse(text, "list");

        Assert.Equal(expected, string.Join(' ', Suite.Select(list, exclude: null).Tests.Select(test => test.Name)));
        Assert.Null(list.DescribeUnmatched());
    }

    [Fact]
    public void Exclusion_wins_and_a_line_that_names_nothing_is_reported()
    {
        var include = NameList.Parse("A\nTypo\n", "list");

        Assert.Equal(
            ["A.One"],
            Suite.Select(include, NameList.Parse("A.Rows", "other")).Tests.Select(test => test.Name)
        );
        Assert.Equal("list(2): 'Typo' names no test here", include.DescribeUnmatched());
    }

    [Theory]
    [InlineData("A\n=======\n")]
    [InlineData("A\nCaf\uFFFD\n")]
    public void A_damaged_list_is_an_error_with_its_place(string text) =>
        Assert.StartsWith(
            "PTS002: list(2): ",
            Assert.Throws<UserErrorException>(() => NameList.Parse(text, "list")).MessageWithCode
        );
}
