/* Wine 8 lacks Windows.UI.ViewManagement.UISettings, which Qt asks for the accent colour as it starts.
   This stands in for the one call that Qt makes, IUISettings3::GetColorValue. */
#include <windows.h>

enum { BACKGROUND, FOREGROUND };
typedef struct { BYTE alpha, red, green, blue; } Colour;
typedef struct { void *const *methods; } Object;

static HRESULT WINAPI query_interface(Object *self, REFIID wanted, Object **found) { *found = self; return S_OK; }
static ULONG WINAPI count_reference(Object *self) { return 1; }
static HRESULT WINAPI not_implemented(void) { return E_NOTIMPL; }
#define IINSPECTABLE query_interface, count_reference, count_reference, not_implemented, not_implemented, not_implemented

static HRESULT WINAPI get_colour_value(Object *self, int kind, Colour *colour)
{
    const Colour white = {255, 255, 255, 255}, black = {255, 0, 0, 0}, accent = {255, 0, 120, 215};
    *colour = kind == BACKGROUND ? white : kind == FOREGROUND ? black : accent;
    return S_OK;
}

static void *const settings_methods[] = {IINSPECTABLE, get_colour_value, not_implemented, not_implemented};
static Object settings = {settings_methods};

static HRESULT WINAPI activate_instance(Object *self, Object **instance) { *instance = &settings; return S_OK; }

static void *const factory_methods[] = {IINSPECTABLE, activate_instance};
static Object factory = {factory_methods};

__declspec(dllexport) HRESULT WINAPI DllGetActivationFactory(void *class_name, Object **found)
{
    *found = &factory;
    return S_OK;
}
