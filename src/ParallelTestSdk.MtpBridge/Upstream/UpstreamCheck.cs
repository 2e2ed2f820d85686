using System.Reflection;
using System.Runtime.CompilerServices;
using ParallelTestSdk.MtpBridge.Wire;

namespace ParallelTestSdk.MtpBridge.Upstream;

/// <summary>
/// Finds out whether MTP and the framework have all that the front and its hosts will use, while the run can still be
/// plain. Each method throws a <see cref="Mismatch"/> if not.
/// </summary>
internal static class UpstreamCheck
{
    public static void OfApplication(object builder, IServiceProvider services)
    {
        var platform = OfPlatform();

        // A type may still be there and no longer be the one in use. These calls change nothing.
        platform.RaiseCountOfTestsRun(services, minimum: 0);
        _ = platform.OptionProviders(services);

        // Creating the framework would be too late: by then the single host must have its variables.
        OfFramework(platform.FactoryOf(builder).Method.Module.Assembly);
    }

    /// <summary>As much as can be known before the application has registered its framework.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void OfLoadedLibraries()
    {
        OfPlatform();
        foreach (var assembly in AppDomain.CurrentDomain.GetAssemblies())
        {
            var isXunitAdapter = assembly.GetName().Name?.StartsWith("xunit.v3.mtp", StringComparison.Ordinal) == true;
            if (isXunitAdapter || TUnitMembers.IsAdapter(assembly))
            {
                OfFramework(assembly);
            }
        }
    }

    public static MtpMembers OfPlatform()
    {
        LinkedMembers.Check();
        DataShape.CheckResultTypes();
        return MtpMembers.Current;
    }

    /// <returns>Null for a framework in which the bridge reaches nothing by name.</returns>
    public static MemberTable? OfFramework(Assembly adapter)
    {
        if (XunitMembers.IsAdapter(adapter))
        {
            return new XunitMembers(adapter);
        }

        return TUnitMembers.IsAdapter(adapter) ? new TUnitMembers() : null;
    }
}
