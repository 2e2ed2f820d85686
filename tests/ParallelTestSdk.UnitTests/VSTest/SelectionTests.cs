using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using CsCheck;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.Utilities;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Runner.VSTest.Selectors;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.UnitTests.VSTest;

public class SelectionTests
{
    private static readonly Gen<string> Awkward = Gen.String[Gen.Char["a\\()&|=!~%,;\"' .語"], 0, 30];

    [Fact]
    public void VSTest_reads_back_any_name_that_we_escape() =>
        Awkward.Sample(
            name => Assert.Equal(name, FilterHelper.Unescape(FilterCondition.Escape(name))),
            seed: "0000000000a2",
            iter: 500
        );

    [Fact]
    public void No_name_ends_its_own_quotes_in_NUnits_language() =>
        Awkward.Sample(name => Assert.Equal(name, Unquote(NUnitWhere.Quote(name))), seed: "0000000000a3", iter: 500);

    [Theory]
    [InlineData("FullyQualifiedName~A|(B&fullyqualifiedname != C)", true)]
    [InlineData("FullyQualifiedName~A&Category=B", false)]
    [InlineData(@"DisplayName~A\(1\)", false)]
    public void Only_a_filter_that_may_tell_rows_apart_is_repeated(string filter, bool methodsOnly) =>
        Assert.Equal(methodsOnly, FilterSelector.NamesOnlyMethods(filter));

    [Fact]
    public void The_adapters_filter_becomes_a_where_clause()
    {
        var filter = XElement.Parse(
            @"<filter><or><not><cat>it's</cat></not><test re='1'>A\.B</test>"
                + "<prop name='Priority'>1</prop></or></filter>"
        );

        Assert.Equal(@"((!(cat == 'it\'s') or test =~ 'A\\.B' or Priority == '1'))", NUnitWhere.From(filter));
    }

    [Fact]
    public void A_result_with_a_lone_surrogate_is_read_and_kept_as_it_came()
    {
        const string Result =
            """{"TestCase":{"Id":"1","FullyQualifiedName":"A.B","Properties":[{"Key":{}}]},"""
            + """
                "Outcome":2,"ErrorMessage":"x\ud800\n","Duration":"00:00:01.5"}
                """;
        var message = new Message(
            Encoding.UTF8.GetBytes($$$"""{"MessageType":"m","Payload":{"NewTestResults":[{{{Result}}}]}}""")
        );
        var json = message.ReadPayload();

        var result = Assert.Single(TestCaseReader.ReadResults(ref json, message.Body, TestNames.Identify));

        Assert.Equal(
            ("A", Outcome.Failed, 1.5, "x\ud800\n"),
            (result.Test.Class, result.Outcome, result.Seconds, result.Message)
        );
        Assert.Equal(Result, Encoding.UTF8.GetString(result.Payload.Span));
    }

    /// <summary>Gives an empty text unless the whole of it is one quoted string.</summary>
    private static string Unquote(string quoted)
    {
        var inside = Regex.Match(quoted, @"^'((?:\\.|[^'\\])*)'$").Groups[1].Value;
        return Regex.Replace(inside, @"\\(.)", "$1");
    }
}
