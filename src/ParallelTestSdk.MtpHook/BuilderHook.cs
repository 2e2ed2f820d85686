using System.ComponentModel;
using System.Reflection;
using System.Runtime.InteropServices;

namespace ParallelTestSdk.MtpHook;

/// <summary>Called by the code that Microsoft.Testing.Platform generates. Under <c>dotnet test</c> it loads the bridge from the package.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class BuilderHook
{
    /// <param name="builder">An <c>ITestApplicationBuilder</c> of any version.</param>
    /// <param name="args">The application's arguments.</param>
    public static void AddExtensions(object builder, string[] args)
    {
        if (
            Array.IndexOf(args, "dotnettestcli") < 0
            || builder.GetType().Assembly.GetName().Version < new Version(2, 0, 1)
        )
        {
            return;
        }

        // The targets name a response file in the run's folder, whose second comment says where the package's tools are.
        var responseFile = Array
            .FindLast(args, argument =>
                argument.StartsWith('@') && argument.EndsWith("ParallelTestSdk.rsp", StringComparison.Ordinal)
            )
            ?[1..];
        var tools =
            responseFile is null ? AppContext.GetData("ParallelTestSdk.Tools") as string
            : File.Exists(responseFile) && File.ReadAllLines(responseFile) is [_, var comment] ? comment[1..]
            : null;
        if (tools is not null && FindBridge(tools) is { } bridge)
        {
            Assembly
                .LoadFrom(bridge)
                .GetType("ParallelTestSdk.MtpBridge.Entry", throwOnError: true)!
                .GetMethod("Attach")!
                .Invoke(null, [builder, Path.GetDirectoryName(responseFile)]);
        }
    }

    /// <summary>The copy that was precompiled for this process, whose processor need not be the SDK's, or else the one for any.</summary>
    private static string? FindBridge(string tools)
    {
        const string Bridge = "ParallelTestSdk.MtpBridge.dll";
        string[] copies =
        [
            Path.Combine(tools, RuntimeInformation.RuntimeIdentifier, Bridge),
            Path.Combine(tools, "any", Bridge),
        ];
        return Array.Find(copies, File.Exists);
    }
}
