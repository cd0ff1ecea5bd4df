//! The API's names as C strings, spelt as in its headers so that they can be looked up there.

#![allow(non_upper_case_globals)]

use std::ffi::CStr;

macro_rules! from_headers {
    ($($name:ident)*) => {$(
        pub const $name: &CStr = match CStr::from_bytes_with_nul(ofx_sys::$name) {
            Ok(name) => name,
            Err(_) => panic!("a name in the headers is not a C string"),
        };
    )*};
}

from_headers! {
    kOfxImageEffectPluginApi
    kOfxImageEffectSuite kOfxMessageSuite kOfxMultiThreadSuite kOfxParameterSuite kOfxPropertySuite

    kOfxActionLoad kOfxActionUnload kOfxActionDescribe kOfxActionCreateInstance
    kOfxActionDestroyInstance kOfxActionInstanceChanged kOfxActionPurgeCaches
    kOfxImageEffectActionDescribeInContext kOfxImageEffectActionGetClipPreferences
    kOfxImageEffectActionGetRegionOfDefinition kOfxImageEffectActionGetTimeDomain
    kOfxImageEffectActionIsIdentity kOfxImageEffectActionRender

    kOfxPropInstanceData kOfxPropLabel kOfxPropLongLabel kOfxPropName kOfxPropPluginDescription
    kOfxPropShortLabel kOfxPropTime kOfxPropVersion kOfxPropVersionLabel

    kOfxImageEffectContextFilter kOfxImageEffectContextGeneral kOfxImageEffectContextGenerator
    kOfxImageEffectFrameVarying kOfxImageEffectPluginPropFieldRenderTwiceAlways
    kOfxImageEffectPluginPropGrouping kOfxImageEffectPluginPropHostFrameThreading
    kOfxImageEffectPluginRenderThreadSafety kOfxImageEffectRenderFullySafe
    kOfxImageEffectPropClipPreferencesSlaveParam kOfxImageEffectPropComponents
    kOfxImageEffectPropContext kOfxImageEffectPropFrameRange kOfxImageEffectPropFrameRate
    kOfxImageEffectPropPixelDepth kOfxImageEffectPropPreMultiplication
    kOfxImageEffectPropProjectOffset kOfxImageEffectPropProjectSize
    kOfxImageEffectPropRegionOfDefinition kOfxImageEffectPropRenderScale
    kOfxImageEffectPropRenderWindow kOfxImageEffectPropSetableFielding
    kOfxImageEffectPropSetableFrameRate kOfxImageEffectPropSupportedComponents
    kOfxImageEffectPropSupportedContexts kOfxImageEffectPropSupportedPixelDepths
    kOfxImageEffectPropSupportsMultiResolution kOfxImageEffectPropSupportsMultipleClipDepths
    kOfxImageEffectPropSupportsMultipleClipPARs kOfxImageEffectPropSupportsTiles

    kOfxImageEffectOutputClipName kOfxImageEffectSimpleSourceClipName
    kOfxImageClipPropFieldOrder kOfxImageClipPropFormat kOfxImageClipPropOptional
    kOfxImageFieldNone kOfxImageComponentRGBA kOfxImageOpaque kOfxImageUnPreMultiplied
    kOfxBitDepthByte kOfxBitDepthFloat kOfxBitDepthShort
    kOfxImagePropBounds kOfxImagePropData kOfxImagePropPixelAspectRatio
    kOfxImagePropRegionOfDefinition kOfxImagePropRowBytes
    kOfxImagePropPixelOrder kOfxImagePixelOrderBGRA

    kOfxParamTypeChoice kOfxParamTypeInteger kOfxParamTypePage kOfxParamTypePushButton
    kOfxParamTypeString
    kOfxParamPropAnimates kOfxParamPropCanUndo kOfxParamPropChoiceOption kOfxParamPropDefault
    kOfxParamPropDisplayMax kOfxParamPropDisplayMin kOfxParamPropEnabled
    kOfxParamPropEvaluateOnChange kOfxParamPropHint kOfxParamPropMax kOfxParamPropMin
    kOfxParamPropPageChild kOfxParamPropPersistent kOfxParamPropScriptName kOfxParamPropSecret
    kOfxParamPropStringFilePathExists kOfxParamPropStringMode
    kOfxParamStringIsFilePath kOfxParamStringIsMultiLine

    kOfxMessageError kOfxMessageWarning
}

// The headers make these by appending a clip's name.
pub const OUTPUT_COMPONENTS: &CStr = c"OfxImageClipPropComponents_Output";
pub const OUTPUT_DEPTH: &CStr = c"OfxImageClipPropDepth_Output";
pub const OUTPUT_PIXEL_ASPECT: &CStr = c"OfxImageClipPropPAR_Output";

// TuttleOFX's reader extension, which Natron follows.
pub const kOfxImageEffectContextReader: &CStr = c"OfxImageEffectContextReader";
pub const kTuttleOfxImageEffectPropEvaluation: &CStr = c"TuttleOfxImageEffectPropEvaluation";
pub const kTuttleOfxImageEffectPropSupportedExtensions: &CStr =
    c"TuttleOfxImageEffectPropSupportedExtensions";

// Colour management came with OpenFX 1.5; the bindings are of 1.4.
pub const kOfxImageEffectActionGetOutputColourspace: &CStr =
    c"OfxImageEffectActionGetOutputColourspace";
pub const kOfxImageEffectPropColourManagementStyle: &CStr =
    c"OfxImageEffectPropColourManagementStyle";
pub const kOfxImageEffectPropColourManagementAvailableConfigs: &CStr =
    c"OfxImageEffectPropColourManagementAvailableConfigs";
pub const kOfxImageEffectColourManagementCore: &CStr = c"OfxImageEffectColourManagementCore";
pub const kOfxImageEffectColourManagementFull: &CStr = c"OfxImageEffectColourManagementFull";
pub const kOfxImageClipPropColourspace: &CStr = c"OfxImageClipPropColourspace";
pub const kOfxConfigIdentifier: &CStr = c"ofx-native-v1.5_aces-v1.3_ocio-v2.3";
