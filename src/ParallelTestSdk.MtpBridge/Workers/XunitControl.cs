using System.Collections;
using ParallelTestSdk.MtpBridge.Upstream;

namespace ParallelTestSdk.MtpBridge.Workers;

/// <summary>
/// Changes the configuration of xUnit v3's framework before its request. Its command line cannot select a batch:
/// filters by name ignore letter case, and are refused beside the user's <c>--filter</c> or <c>--filter-query</c>.
/// </summary>
/// <param name="filterPath">Where the filter's class may be written, as an assembly.</param>
internal sealed class XunitControl(ITestFramework framework, string filterPath)
{
    private readonly XunitMembers xunit = new(framework.GetType().Assembly);

    private object Configuration => xunit.Configuration.Get(xunit.ProjectAssembly.Get(framework))!;

    /// <param name="isWanted">
    /// Gets the id and the <c>Namespace.Class.Method</c> of each test that the user's filters have passed.
    /// </param>
    public void AddFilter(Func<string, string, bool> isWanted) =>
        AddFilter(testCase => isWanted(xunit.UidOf(testCase), xunit.MethodOf(testCase)));

    /// <inheritdoc cref="XunitListing" path="/param"/>
    public XunitListing StartListing(bool withholdsRows)
    {
        var listing = new XunitListing(xunit, withholdsRows);
        AddFilter(listing.Passes);
        return listing;
    }

    public void RunSerially()
    {
        xunit.SynchronousReporting.Set(Configuration, true);
        xunit.Parallelism.Set(Configuration, xunit.NoParallelism);
    }

    private void AddFilter(Func<object, bool> isWanted)
    {
        var userFilters = xunit.Filters.Get(Configuration);
        bool Passes(object? assemblyName, object? testCase)
        {
            if (xunit.FilterMethod.Invoke(userFilters, [assemblyName, testCase]) is not true)
            {
                return false;
            }

            return isWanted(testCase!);
        }

        var newFilters = xunit.NewFilters.Invoke([]);
        var filterList = (IList)xunit.FilterList.Get(xunit.BaseFilter.Get(xunit.SimpleFilters.Get(newFilters)))!;
        filterList.Add(XunitFilter.Create(xunit.FilterMethod, Passes, filterPath));
        xunit.Filters.Set(Configuration, newFilters);
    }
}
