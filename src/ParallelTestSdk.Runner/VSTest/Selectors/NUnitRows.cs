using static ParallelTestSdk.Runner.VSTest.Selectors.NUnitWhere;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>Selects single tests of NUnit that <c>test ==</c> would miss, or would take together with others.</summary>
internal sealed class NUnitRows(NUnitTree tree)
{
    private readonly Lazy<ILookup<string, NUnitTest>> rowsByMethod = new(() =>
        tree.Tests.Concat(tree.ExplicitTests).ToLookup(test => test.Method)
    );

    /// <summary>Whether <c>test ==</c> with its full name selects it, and no test of another name.</summary>
    public bool CanNameInFull(NUnitTest test) => CanCompare("test", test.Key) && !tree.IsFullNameOfSuite(test.Key);

    /// <summary>A condition for every test but this one.</summary>
    /// <remarks>The short name is compared first, since NUnit 3 builds a pattern anew for each test.</remarks>
    public static string AllBut(NUnitTest test)
    {
        var otherFullName = $"!({Is("test", test.Key)})";
        return CanCompare("name", test.ShortName)
            ? $"(!({Is("name", test.ShortName)}) or {otherFullName})"
            : otherFullName;
    }

    /// <param name="rows">Rows of one method.</param>
    /// <returns>Alternatives that select them together.</returns>
    public List<string> TermsFor(List<NUnitTest> rows)
    {
        var otherRows = rowsByMethod.Value[rows[0].Method].Except(rows).ToList();
        var namesOfOthers = otherRows.Select(row => row.ShortName).ToHashSet();
        var terms = new List<string>();
        foreach (var ofType in rows.GroupBy(row => row.Fixture.TypeName))
        {
            // Short names are a hash look-up, where patterns are compiled and tried one by one.
            var alternatives = new List<string>();
            foreach (var row in ofType)
            {
                var isTelling = IsPlainShortName(row) && !namesOfOthers.Contains(row.ShortName);
                alternatives.Add(isTelling ? Is("name", row.ShortName) : ByFullName(row, otherRows));
            }

            var anyRow = string.Join(" or ", alternatives.Distinct());
            terms.Add($"({Is("class", ofType.Key)} and {Is("method", rows[0].MethodName)} and ({anyRow}))");
        }

        return terms;
    }

    /// <summary>A name that a suite has too would select all of that suite.</summary>
    private bool IsPlainShortName(NUnitTest row) =>
        CanCompare("name", row.ShortName) && !tree.IsShortNameOfSuite(row.ShortName);

    private static string ByFullName(NUnitTest row, List<NUnitTest> otherRows)
    {
        var conditions = new List<string>();
        if (CanCompare("name", row.ShortName))
        {
            conditions.Add(Is("name", row.ShortName));
        }

        conditions.Add(Is("test", row.Key));
        if (row.ShortName == row.MethodName)
        {
            // A row that is named like its method has the full name of the suite that holds all the method's rows.
            var siblings = otherRows.Where(other => other.Fixture == row.Fixture && other.Key != row.Key);
            conditions.AddRange(siblings.Select(AllBut));
        }

        return $"({string.Join(" and ", conditions)})";
    }
}
