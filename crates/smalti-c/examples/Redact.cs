// Hides a face in a bottom-up BGRA bitmap, such as Bitmap.LockBits gives. It checks its own result.
//
//     mcs Redact.cs && mono Redact.exe

using System;
using System.Runtime.InteropServices;

// The parts of smalti.h that this program uses.
static class Smalti
{
    public const uint BackendSimd = 0;
    public const uint FormatRgbaU8 = 4;
    public const uint RegionEllipse = 1;

    [StructLayout(LayoutKind.Sequential)]
    public struct Image
    {
        public uint Width, Height, Format, Range;
        public IntPtr Data0, Data1, Data2, Data3;
        public IntPtr Stride0, Stride1, Stride2, Stride3;
    }

    [StructLayout(LayoutKind.Sequential)]
    public struct Region
    {
        public int X, Y;
        public uint Width, Height, Kind;
    }

    [StructLayout(LayoutKind.Sequential)]
    public struct Coverage
    {
        public IntPtr Regions;
        public UIntPtr RegionCount;
        public IntPtr Mask;
        public uint Invert;
    }

    public sealed class Engine : SafeHandle
    {
        public Engine() : base(IntPtr.Zero, true) { }
        public override bool IsInvalid => handle == IntPtr.Zero;
        protected override bool ReleaseHandle() => smalti_engine_free(handle) == 0;
    }

    public sealed class Plan : SafeHandle
    {
        public Plan() : base(IntPtr.Zero, true) { }
        public override bool IsInvalid => handle == IntPtr.Zero;
        protected override bool ReleaseHandle() => smalti_plan_free(handle) == 0;
    }

    [DllImport("smalti", CallingConvention = CallingConvention.Cdecl)]
    public static extern int smalti_engine_new(uint backend, uint threads, out Engine engine);

    [DllImport("smalti", CallingConvention = CallingConvention.Cdecl)]
    public static extern int smalti_plan_new(Engine engine, string[] filters, UIntPtr count, ref Image like, out Plan plan);

    [DllImport("smalti", CallingConvention = CallingConvention.Cdecl)]
    public static extern int smalti_plan_run_in_place(Plan plan, ref Image image, ref Coverage coverage);

    [DllImport("smalti", CallingConvention = CallingConvention.Cdecl)]
    static extern int smalti_engine_free(IntPtr engine);

    [DllImport("smalti", CallingConvention = CallingConvention.Cdecl)]
    static extern int smalti_plan_free(IntPtr plan);

    // Not declared as a string, which the runtime would try to free.
    [DllImport("smalti", CallingConvention = CallingConvention.Cdecl)]
    static extern IntPtr smalti_message();

    // The message belongs to the calling thread, so no await may come between a call and its check.
    public static void Check(int status)
    {
        if (status != 0) throw new ExternalException(Marshal.PtrToStringUTF8(smalti_message()), status);
    }
}

static class Redact
{
    const int Width = 320, Height = 240, Pitch = 4 * Width;

    static void HideFaces(Smalti.Engine engine, byte[] bitmap, string filter, params Smalti.Region[] faces)
    {
        // The collector must not move either array during the call.
        var pinnedBitmap = GCHandle.Alloc(bitmap, GCHandleType.Pinned);
        var pinnedFaces = GCHandle.Alloc(faces, GCHandleType.Pinned);
        try
        {
            var image = new Smalti.Image
            {
                Width = Width, Height = Height, Format = Smalti.FormatRgbaU8,
                Data0 = pinnedBitmap.AddrOfPinnedObject() + (Height - 1) * Pitch, Stride0 = (IntPtr)(-Pitch),
            };
            var coverage = new Smalti.Coverage
            {
                Regions = pinnedFaces.AddrOfPinnedObject(), RegionCount = (UIntPtr)faces.Length,
            };
            Smalti.Plan plan;
            Smalti.Check(Smalti.smalti_plan_new(engine, new[] { filter }, (UIntPtr)1, ref image, out plan));
            using (plan) Smalti.Check(Smalti.smalti_plan_run_in_place(plan, ref image, ref coverage));
        }
        finally
        {
            pinnedFaces.Free();
            pinnedBitmap.Free();
        }
    }

    static int Main()
    {
        // Opaque rows that are dark and light in turns.
        var bitmap = new byte[Pitch * Height];
        for (int at = 0; at < bitmap.Length; at++) bitmap[at] = (byte)(at % 4 == 3 ? 255 : at / Pitch % 2 * 200);

        Smalti.Engine engine;
        Smalti.Check(Smalti.smalti_engine_new(Smalti.BackendSimd, 0, out engine));
        using (engine)
        {
            var face = new Smalti.Region { X = 40, Y = 30, Width = 60, Height = 80, Kind = Smalti.RegionEllipse };
            HideFaces(engine, bitmap, "pixelate:size=12", face);
            try
            {
                HideFaces(engine, bitmap, "pixelate:size=0", face);
                return 1;
            }
            catch (ExternalException error)
            {
                Console.WriteLine($"refused: {error.Message}");
            }
        }

        Func<int, int, byte> blueAt = (x, y) => bitmap[(Height - 1 - y) * Pitch + 4 * x];
        Console.WriteLine($"on the face {blueAt(70, 70)}, below it {blueAt(70, 170)}");
        return blueAt(70, 70) == 100 && blueAt(70, 170) == 200 ? 0 : 1;
    }
}
