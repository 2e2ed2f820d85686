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
    [InlineData("A.Rows(\"a\u00A0#1\")", "A.Rows(\"a #1\")")]
    [InlineData("A.Rows(\"a #1\")", "A.Rows(\"a #1\")")]
    [InlineData("\"A.Rows(\"\"a #1\"\")\",", "A.Rows(\"a #1\")")]
    public void A_line_names_a_class_a_method_or_a_row(string text, string expected)
    {
        var list = NameList.Parse(text, "list").Match(Suite);

        Assert.Equal(expected, string.Join(' ', Suite.Select(list, excluded: null).Tests.Select(test => test.Name)));
        Assert.Empty(list.Unmatched);
    }

    [Fact]
    public void Exclusion_wins_and_a_line_that_names_nothing_is_reported()
    {
        var include = NameList.Parse("A\nTypo\nA.Rwos # slow\n", "list").Match(Suite);

        Assert.Equal(
            ["A.One"],
            Suite.Select(include, NameList.Parse("A.Rows", "other").Match(Suite)).Tests.Select(test => test.Name)
        );
        Assert.Equal(
            [
                "list(2): 'Typo' names no test here",
                "list(3): 'A.Rwos' names no test here; the nearest name is 'A.Rows'",
            ],
            include.Unmatched
        );
    }

    [Fact]
    public void Of_many_lines_that_name_nothing_the_first_few_are_reported()
    {
        var list = NameList.Parse(string.Join('\n', Enumerable.Range(100, 8)), "list").Match(Suite);

        Assert.Equal(5, list.Unmatched.Count);
        Assert.Equal("list(5): '104' names no test here (and 3 more like this)", list.Unmatched[^1]);
    }

    [Fact]
    public void A_printed_name_stands_for_each_test_of_that_name_and_for_a_class_of_that_name()
    {
        var suite = new Inventory(
            "Shop",
            [Suites.Printed("Login", "Works"), Suites.Printed("Cart", "Works"), Suites.Printed("Cart", "Login")]
        );

        var shared = NameList.Parse("Works", "list").Match(suite);

        Assert.Equal(2, shared.Tests.Count);
        Assert.StartsWith("list(1): 'Works' is the name of a test in 2 classes", Assert.Single(shared.Ambiguous));
        Assert.Equal(
            ["Cart.Login", "Login.Works"],
            NameList.Parse("Login", "list").Match(suite).Tests.Select(test => test.FullName).Order()
        );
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
