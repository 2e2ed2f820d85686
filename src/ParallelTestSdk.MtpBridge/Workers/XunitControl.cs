using System.Collections;
using System.Reflection;

namespace ParallelTestSdk.MtpBridge.Workers;

/// <summary>
/// Changes the configuration of xUnit v3's framework before its request. Its command line cannot say a share: filters
/// by name ignore letter case, and are refused beside the user's <c>--filter</c> or <c>--filter-query</c>.
/// </summary>
internal static class XunitControl
{
    /// <param name="wanted">Asked with a test's id and its <c>Namespace.Class.Method</c>, once the user's filters have passed it.</param>
    public static void Narrow(ITestFramework framework, Func<string, string, bool> wanted)
    {
        var configuration = Configuration(framework);
        var users = configuration.Get("Filters")!;
        var contract = users.GetType().GetInterface("ITestCaseFilter")!;
        var passes = contract.GetMethod("Filter")!;
        var test = passes.GetParameters()[1].ParameterType;
        var (uid, className, method) = (
            test.GetProperty("UniqueID")!,
            test.GetProperty("TestClassName")!,
            test.GetProperty("TestMethodName")!
        );

        var filter = (Filter)DispatchProxy.Create(contract, typeof(Filter));
        filter.Passes = arguments =>
            passes.Invoke(users, arguments) is true
            && wanted(
                (string)uid.GetValue(arguments[1])!,
                $"{className.GetValue(arguments[1])}.{method.GetValue(arguments[1])}"
            );
        var ours = Activator.CreateInstance(users.GetType())!;
        ((IList)ours.Get("simpleFilters.baseFilter.Filters")!).Add(filter);
        configuration.Set("Filters", ours);
    }

    public static void RunSerially(ITestFramework framework)
    {
        var configuration = Configuration(framework);
        configuration.Set("SynchronousMessageReporting", true);
        if (configuration.GetType().GetProperty("ParallelMode") is { } mode)
        {
            mode.SetValue(
                configuration,
                Enum.Parse(Nullable.GetUnderlyingType(mode.PropertyType) ?? mode.PropertyType, "None")
            );
        }
        else
        {
            configuration.Set("ParallelizeTestCollections", false);
        }
    }

    private static object Configuration(ITestFramework framework) => framework.Get("projectAssembly.Configuration")!;

#pragma warning disable CA1852 // DispatchProxy derives from it.
    private class Filter : DispatchProxy
#pragma warning restore CA1852
    {
        public Func<object?[], bool> Passes { get; set; } = null!;

        protected override object Invoke(MethodInfo? targetMethod, object?[]? args) => Passes(args!);
    }
}
