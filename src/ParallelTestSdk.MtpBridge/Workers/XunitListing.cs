using ParallelTestSdk.MtpBridge.Upstream;

namespace ParallelTestSdk.MtpBridge.Workers;

/// <summary>
/// Lists the later rows of each theory in xUnit's place. xUnit serializes every test that it lists, although no node
/// holds the result, and that doubles the discovery of a suite of theories. A test that a filter refuses is spared.
/// </summary>
/// <param name="withholdsRows">False if the request selects tests by id, which xUnit does after its filters.</param>
internal sealed class XunitListing(XunitMembers xunit, bool withholdsRows)
{
    /// <summary>By the id of the row before them that xUnit lists itself.</summary>
    private readonly Dictionary<string, List<ListedTest>> withheld = [];
    private (string Uid, string Method)? firstRow;

    public bool WasAsked => firstRow is not null;

    /// <summary>Whether xUnit is to list a test that the user's filters have passed.</summary>
    public bool Passes(object testCase)
    {
        var uid = xunit.UidOf(testCase);
        var method = xunit.MethodOf(testCase);
        lock (withheld)
        {
            if (!withholdsRows || firstRow is not { } first || first.Method != method)
            {
                firstRow = (uid, method);
                return true;
            }

            withheld.TryAdd(first.Uid, []);
            withheld[first.Uid].Add(RowOf(testCase, uid));
            return false;
        }
    }

    /// <summary>Puts the withheld rows after their first row, whose node has named their class and method.</summary>
    /// <returns>False if xUnit has left out a first row, so that nothing says whether the others would run.</returns>
    public bool TryAddRows(List<ListedTest> tests)
    {
        var listed = tests.ToArray();
        tests.Clear();
        foreach (var test in listed)
        {
            tests.Add(test);
            if (withheld.Remove(test.Uid, out var rows))
            {
                tests.AddRange(rows.Select(row => row with { Class = test.Class, Method = test.Method }));
            }
        }

        return withheld.Count == 0;
    }

    private ListedTest RowOf(object testCase, string uid)
    {
        var row = new ListedTest(uid, (string)xunit.DisplayName.Get(testCase)!, Class: "", Method: "");
        foreach (var (name, values) in xunit.TraitsOf(testCase))
        {
            foreach (var value in values)
            {
                row.AddMetadata(name, value);
            }
        }

        return row;
    }
}
