using System.Reflection;
using System.Runtime.CompilerServices;

namespace ParallelTestSdk.MtpBridge.Workers;

/// <summary>Implements xUnit's filter interface, which the bridge is not compiled against.</summary>
internal static class XunitFilter
{
    /// <param name="method">The interface's one method.</param>
    /// <param name="passes">Gets that method's two arguments.</param>
    /// <param name="path">Where an assembly may be written.</param>
    public static object Create(MethodInfo method, Func<object?, object?, bool> passes, string path)
    {
        if (RuntimeFeature.IsDynamicCodeSupported)
        {
            var proxy = (Proxy)DispatchProxy.Create(method.DeclaringType!, typeof(Proxy));
            proxy.Passes = passes;
            return proxy;
        }

        // PublishAot turns dynamic code off in a project's tests too, but assemblies still load. One loaded from memory
        // would have no location, which tests that look through all assemblies do not expect.
        File.WriteAllBytes(path, new FilterAssembly().Build(method));
        var type = Assembly.LoadFrom(path).GetTypes()[0];
        var filter = RuntimeHelpers.GetUninitializedObject(type);
        type.GetFields()[0].SetValue(filter, passes);
        return filter;
    }

#pragma warning disable CA1852 // DispatchProxy derives from it.
    private class Proxy : DispatchProxy
#pragma warning restore CA1852
    {
        public Func<object?, object?, bool> Passes { get; set; } = null!;

        protected override object Invoke(MethodInfo? targetMethod, object?[]? args) => Passes(args![0], args[1]);
    }
}
