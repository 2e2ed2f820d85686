using System.Collections;
using System.Reflection;

namespace ParallelTestSdk.MtpBridge.Workers;

/// <summary>
/// Changes the configuration of xUnit v3's framework before its request. Its command line cannot select a batch:
/// filters by name ignore letter case, and are refused beside the user's <c>--filter</c> or <c>--filter-query</c>.
/// </summary>
internal static class XunitControl
{
    /// <param name="isWanted">
    /// Gets the id and the <c>Namespace.Class.Method</c> of each test that the user's filters have passed.
    /// </param>
    public static void AddFilter(ITestFramework framework, Func<string, string, bool> isWanted)
    {
        var configuration = Configuration(framework);
        var userFilters = configuration.Get("Filters")!;

        // xUnit's interface is ITestCaseFilter { bool Filter(string assemblyName, ITestCaseMetadata testCase); }.
        var filterInterface = userFilters.GetType().GetInterface("ITestCaseFilter")!;
        var filterMethod = filterInterface.GetMethod("Filter")!;
        var testCaseType = filterMethod.GetParameters()[1].ParameterType;
        var uidProperty = testCaseType.GetProperty("UniqueID")!;
        var classProperty = testCaseType.GetProperty("TestClassName")!;
        var methodProperty = testCaseType.GetProperty("TestMethodName")!;

        var filter = (FilterProxy)DispatchProxy.Create(filterInterface, typeof(FilterProxy));
        filter.Passes = arguments =>
        {
            if (filterMethod.Invoke(userFilters, arguments) is not true)
            {
                return false;
            }

            var testCase = arguments[1];
            var uid = (string)uidProperty.GetValue(testCase)!;
            return isWanted(uid, $"{classProperty.GetValue(testCase)}.{methodProperty.GetValue(testCase)}");
        };

        var newFilters = Activator.CreateInstance(userFilters.GetType())!;
        var filterList = (IList)newFilters.Get("simpleFilters.baseFilter.Filters")!;
        filterList.Add(filter);
        configuration.Set("Filters", newFilters);
    }

    public static void RunSerially(ITestFramework framework)
    {
        var configuration = Configuration(framework);
        configuration.Set("SynchronousMessageReporting", true);
        if (configuration.GetType().GetProperty("ParallelMode") is { } mode)
        {
            var enumType = Nullable.GetUnderlyingType(mode.PropertyType) ?? mode.PropertyType;
            mode.SetValue(configuration, Enum.Parse(enumType, "None"));
        }
        else
        {
            configuration.Set("ParallelizeTestCollections", false);
        }
    }

    private static object Configuration(ITestFramework framework) => framework.Get("projectAssembly.Configuration")!;

#pragma warning disable CA1852 // DispatchProxy derives from it.
    private class FilterProxy : DispatchProxy
#pragma warning restore CA1852
    {
        public Func<object?[], bool> Passes { get; set; } = null!;

        protected override object Invoke(MethodInfo? targetMethod, object?[]? args) => Passes(args!);
    }
}
